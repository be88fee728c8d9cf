"""Studies and analyses as plain data, for projects, links and settings files.

A file appears as its name, size and SHA-256, never as a path. Whoever reads a recipe supplies the
files that it may use, so a recipe cannot name anything on their machine.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.recording import Recording
from analysis.core.text import file_stem, listing, readable
from analysis.io import ReadOptions, Source, extracts, snapshot
from analysis.io.folders import Files
from analysis.io.formats.catalog import parts_of
from analysis.io.interpret.positions import extract_positions
from analysis.io.labels import extract_labels
from analysis.preprocess import Preprocessing
from analysis.simulate import Simulation
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, Edits, File, Study

Plain = dict[str, Any]
DIGITS = 20  # of a SHA-256: plenty to tell files apart, and short enough for a link


class MissingFiles(UserError):
    def __init__(self, names: list[str]) -> None:
        self.names = list(dict.fromkeys(names))
        super().__init__(
            f"This needs {listing(self.names)}, with the same content as when it was saved. "
            f"Open {'it' if len(self.names) == 1 else 'them'} too."
        )


@step
def _sha256(path: Path, _stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _describe_part(path: Path) -> Plain:
    """One file alone, with the digest that `sha256sum` gives."""
    state = path.stat()
    sha256 = _sha256(path, (state.st_size, state.st_mtime_ns))
    return {"name": readable(path.name), "size": state.st_size, "sha256": sha256}


def describe_file(path: Path) -> Plain:
    """A recording, with a digest that covers all its files. Where it has several, `parts`."""
    if path.suffix == snapshot.SUFFIX:
        return snapshot.snapshot_origin(path)
    if extracts.is_extract(path):
        return extracts.read_extract(path)["origin"]
    parts = [_describe_part(part) for part in parts_of(path) or [path]]
    whole = hashlib.sha256("".join(part["sha256"] for part in parts).encode()).hexdigest()
    if path.is_dir():  # some formats are a folder
        return {
            "name": readable(path.name),
            "size": sum(part["size"] for part in parts),
            "sha256": whole,
        }
    return parts[0] | {"sha256": whole, "parts": parts} if parts[1:] else parts[0]


class Writer:
    """Turns objects into plain data, and collects the small files that they need."""

    def __init__(self) -> None:
        self._attached: Files = {}
        self._users: dict[str, list[tuple[str, Path, File]]] = {}  # of each extract: role and file

    def extras(self) -> Files:
        """Attachments whole; of label and positions files, only what the analysis reads."""
        return self._attached | {name: partial(_extract, x) for name, x in self._users.items()}

    def study(self, study: Study) -> Plain:
        plain: Plain = {"preprocessing": study.preprocessing.model_dump()}
        plain["cleaning"] = [self.analysis(done) for done in study.cleaning]
        if study.files:
            return plain | {"files": [self._file(file) for file in study.files]}
        return plain | {
            "example": study.example,
            "simulation": study.simulation.model_dump(),
            "example_edits": {key: _edits(edits) for key, edits in study.example_edits.items()},
        }

    def analysis(self, analysis: Analysis) -> Plain:
        plain = {"method": analysis.method, "settings": analysis.settings.model_dump()}
        if (attached := analysis.attachment) is not None:
            content = attached.to_bytes()
            sha256 = hashlib.sha256(content).hexdigest()[:DIGITS]
            described: Plain = {"name": attached.filename, "size": len(content), "sha256": sha256}
            plain["attachment"] = described
            self._attached[extra_path(described)] = partial(bytes, content)
        return plain

    def _file(self, file: File) -> Plain:
        described = describe_file(file.path)
        plain: Plain = described | {
            "sha256": described["sha256"][:DIGITS],
            "edits": _edits(file.edits),
        }
        if "parts" in plain:
            plain["parts"] = [part["name"] for part in plain["parts"]]
        plain["options"] = file.options.differences(ReadOptions())
        for role, path in (("labels", file.labels), ("positions", file.positions)):
            if path:
                plain[role] = _origin(path)
                self._users.setdefault(extract_path(plain[role]), []).append((role, path, file))
        return plain


def _origin(path: Path) -> Plain:
    described = describe_file(path)
    first = described.get("parts", [described])[0]
    return first | {"sha256": first["sha256"][:DIGITS]}


def _extract(users: list[tuple[str, Path, File]]) -> bytes:
    content: dict[str, object] = {}
    paths = {role: path for role, path, _ in users}
    if path := paths.get("labels"):
        content |= extract_labels(path, (_opened(f) for role, _, f in users if role == "labels"))
    if path := paths.get("positions"):
        content |= extract_positions(path)
    return extracts.extract_bytes(_origin(users[0][1]), content)


def _opened(file: File) -> Recording | Source:
    """For its name and its rate, without its samples where that can be."""
    bare = File(file.path, file.options)
    return bare.open() if bare.streams else bare.read()


def extract_path(described: Plain) -> str:
    return extra_path(described) + extracts.SUFFIX


def extra_path(described: Plain) -> str:
    """A reader may go by a file's name, so each keeps its own, in a folder of its own."""
    return f"inputs/{described['sha256'][:8]}/{file_stem(described['name'])}"


def _edits(edits: Edits) -> Plain:
    return edits.model_dump(exclude_defaults=True)


class Reader:
    """Turns plain data back into objects, with the files that it is given."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._by_size: dict[int, list[Path]] = {}  # so that few files need to be hashed
        for path in filter(Path.exists, dict.fromkeys(files)):
            plain = path.is_file() and path.suffix != snapshot.SUFFIX
            plain = plain and not extracts.is_extract(path)
            size = path.stat().st_size if plain else describe_file(path)["size"]
            self._by_size.setdefault(size, []).append(path)
        self._missing: list[str] = []
        self._taken: set[Path] = set()

    @contextmanager
    def reading(self, what: str) -> Iterator[None]:
        """Raise for ill-formed data in the block, or else for all the files that it missed."""
        try:
            yield
        except UserError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise UserError(
                f"The {what} is damaged ({type(error).__name__}). Ask for another copy."
            ) from error
        if self._missing:
            raise MissingFiles(self._missing)

    def find(self, described: Plain) -> Path | None:
        """The file with this content, and with this name where there is a choice."""
        candidates = self._by_size.get(described["size"], [])
        name = described["name"]
        for path in sorted(candidates, key=lambda p: (File(p).name != name, p in self._taken)):
            found = describe_file(path)
            # Release 0.1.0 saved the digest of the header alone.
            digests = [one["sha256"][:DIGITS] for one in (found, *found.get("parts", ())[:1])]
            if described["sha256"] in digests:
                return path
        return None

    def study(self, plain: Plain) -> Study:
        if example := plain.get("example", ""):
            get_method(example)
        cleaning = tuple(self.analysis(done) for done in plain.get("cleaning", ()))
        if not all(get_method(done.method).cleans for done in cleaning):
            raise ValueError("a cleaning step that does not clean")
        return Study(
            files=tuple(filter(None, map(self.file, plain.get("files", ())))),
            example=example,
            simulation=Simulation(**plain.get("simulation", {})),
            example_edits={key: Edits(**e) for key, e in plain.get("example_edits", {}).items()},
            preprocessing=Preprocessing(**plain.get("preprocessing", {})),
            cleaning=cleaning,
        )

    def analysis(self, plain: Mapping[str, Any]) -> Analysis:
        method = get_method(plain["method"])
        path = self._need(plain.get("attachment"))
        attachment = method.attachment.read(path) if path and method.attachment else None
        return Analysis(method.name, method.settings(**plain["settings"]), attachment)

    def file(self, plain: Plain) -> File | None:
        path, labels, positions = map(
            self._need, (plain, plain.get("labels"), plain.get("positions"))
        )
        if not path:
            return None
        self._taken.add(path)
        options, edits = ReadOptions(**plain.get("options", {})), Edits(**plain.get("edits", {}))
        return File(path, options, labels, positions, edits)

    def _need(self, described: Plain | None) -> Path | None:
        path = self.find(described) if described else None
        if described and not path:
            self._missing += map(str, described.get("parts") or [described["name"]])
        return path
