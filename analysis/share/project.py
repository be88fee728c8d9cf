"""The project file: a study and every method's settings, with the recordings if wanted."""

import shutil
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from analysis.core.archive import archive_bytes, check_unpacked_size, open_archive, write_atomically
from analysis.core.text import file_stem
from analysis.io import snapshot
from analysis.io.fences import fence
from analysis.share.recipe import Reader, Writer, describe_file
from analysis.workflow.study import Analysis, Study

KIND, VERSION = "project", 2  # 1 held label and positions files whole, and reads the same way


@dataclass(frozen=True)
class Project:
    study: Study
    analyses: tuple[Analysis, ...]
    notes: Mapping[str, str] = field(default_factory=dict)  # by method

    def to_bytes(self, *, recordings: bool = False, identify: bool = False) -> bytes:
        writer = Writer()
        content = {
            "study": writer.study(self.study),
            "analyses": [writer.analysis(analysis) for analysis in self.analyses],
            "notes": dict(self.notes),
        }
        members = {name: build() for name, build in writer.extras().items()}
        for number, file in enumerate(self.study.files if recordings else ()):
            name = f"recordings/{number}/{file_stem(file.name)}{snapshot.SUFFIX}"
            origin = describe_file(file.path)
            members[name] = snapshot.snapshot_bytes(file.read_alone(), origin, identify=identify)
        return archive_bytes(KIND, VERSION, content, members)

    def save(self, path: str | Path, *, recordings: bool = False, identify: bool = False) -> None:
        write_atomically(path, self.to_bytes(recordings=recordings, identify=identify))


def read_project(path: str | Path, folder: Path, files: Iterable[Path] = ()) -> Project:
    """Unpack into `folder`. Recordings that the project does not hold are sought among `files`."""
    with open_archive(path, KIND, VERSION) as archive:
        unpacked, members = [], []
        for number, name in enumerate(archive.members.namelist()):
            if name != "manifest.json":
                target = folder / str(number) / file_stem(name.rsplit("/", 1)[-1], most=240)
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.members.open(name) as member, target.open("wb") as copy:
                    shutil.copyfileobj(member, copy)
                unpacked.append(target)
        for nested in filter(zipfile.is_zipfile, unpacked):
            with zipfile.ZipFile(nested) as inner:
                members += inner.infolist()
        check_unpacked_size(Path(path), members)
        fence(folder)
        reader, content = Reader([*unpacked, *files]), archive.content
        with reader.reading("project"):
            return Project(
                reader.study(content["study"]),
                tuple(reader.analysis(plain) for plain in content["analyses"]),
                {str(method): str(text) for method, text in content["notes"].items()},
            )
