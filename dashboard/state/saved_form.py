"""A workspace as plain data, and back.

Studies and analyses go through the project's recipe. Any other field of `Workspace` is saved by
its type, unless `FLEETING` names it.
"""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, get_type_hints

import plotly.io
from pydantic import PydanticUserError, TypeAdapter

from analysis.core.archive import write_atomically
from analysis.core.digest import digest
from analysis.core.errors import UserError
from analysis.core.result import Chart, Number
from analysis.core.text import listing
from analysis.io import extracts
from analysis.share.recipe import MissingFiles, Plain, Reader, Writer
from analysis.tuning.comparison import Pin
from analysis.workflow.study import Analysis, File, Study
from dashboard.state import folders, opening, server
from dashboard.state.desks import same
from dashboard.state.workspace import Workspace

BY_HAND = ("study", "settings", "attachments", "pins", "incoming", "unread", "awaited")
FLEETING: tuple[str, ...] = ("visitor", "desk", "in_view", "lesson_link", "notices", "guessed")
FLEETING += ("_held", "sweeps", "robustness")  # results, which the saved settings give again
OF_THE_TAB = ("tabs", "choices", "tuned")  # saved, but never taken over from another browser tab
_FILES = TypeAdapter(list[File])


@cache
def by_type() -> dict[str, TypeAdapter[Any]]:
    adapters: dict[str, TypeAdapter[Any]] = {}
    for name, kind in get_type_hints(Workspace).items():
        if name not in (*BY_HAND, *FLEETING):
            with suppress(PydanticUserError):  # a test names such a field; the rest is still saved
                adapters[name] = TypeAdapter(kind)
    return adapters


def _as_json(value: object) -> Any:
    def plain(odd: Any) -> object:
        return odd.tolist() if hasattr(odd, "tolist") else str(odd)

    return json.loads(json.dumps(value, default=plain))


def write(space: Workspace) -> Plain:
    """Templates, models and pinned figures go into files of their own, once."""
    analyses = [space.analysis(name) for name in space.settings | space.attachments]
    key = (space.study, analyses, [(pin.study, pin.analysis) for pin in space.pins.values()])
    plain = {name: kind.dump_python(getattr(space, name)) for name, kind in by_type().items()}
    plain["queued"] = _FILES.dump_python([*space.incoming, *(file for file, _ in space.unread)])
    plain["awaited"] = space.awaited.source if space.awaited else {}
    return space.hold("saved", key, partial(_recipes, space, analyses)) | _as_json(plain)


def blank(methods: Iterable[str]) -> Plain:
    """Of a new workspace, with the default settings of these methods spelled out."""
    return _blank(tuple(methods))


@cache
def _blank(methods: tuple[str, ...]) -> Plain:
    space = Workspace("")
    space.settings = {name: space.analysis(name).settings for name in methods}
    return write(space)


def _recipes(space: Workspace, analyses: list[Analysis]) -> Plain:
    writer, paths = Writer(), []

    def study(one: Study) -> Plain:
        paths.extend(_paths(one.files))
        plain = writer.study(replace(one, files=())) | writer.study(one)
        # By name, so that changes from two tabs can be told apart.
        files = zip(one.files, plain.get("files", ()), strict=True)
        plain["files"] = {str(file.path): described for file, described in files}
        return plain | {"cleaning": {done["method"]: done for done in plain["cleaning"]}}

    def keep(name: str, build: Callable[[], bytes]) -> Path:
        if not (path := folders.uploads(space.visitor) / name).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, build())
        return path

    plain = {"study": study(space.study)}
    plain["analyses"] = {one.method: writer.analysis(one) for one in analyses}
    plain["pins"] = {
        name: {
            "study": study(pin.study),
            "analysis": writer.analysis(pin.analysis),
            "shown": keep(f"pins/{digest((pin.study, pin.analysis))}", partial(_shown, pin)),
        }
        for name, pin in space.pins.items()
    }
    for name, build in writer.extras().items():
        if not name.endswith(extracts.SUFFIX):  # label files are at hand whole
            paths.append(keep(name, build))
    offered = set(_paths(server.offered()[0])) if paths else set()
    return _as_json(plain | {"paths": {str(path): path in offered for path in paths}})


def _paths(files: Iterable[File]) -> list[Path]:
    return [path for f in files for path in (f.path, f.labels, f.positions) if path]


def _shown(pin: Pin) -> bytes:
    chart = [pin.chart.title, plotly.io.to_json(pin.chart.figure), pin.chart.caption]
    return json.dumps(_as_json([[asdict(one) for one in pin.numbers.values()], *chart])).encode()


def read(plain: Plain, space: Workspace, shown: Plain, *, own_machine: bool) -> list[str]:
    """Bring `space`, whose saved form is `shown`, to `plain`. Returns what had to be left out."""
    faults = []

    def reader() -> Reader:
        folders.uploads(space.visitor)  # a new server has yet to fence them
        # What a host no longer offers, its visitors no longer reach.
        offered = set(map(str, _paths(server.offered()[0])))
        paths = plain.get("paths", {}).items()
        return Reader(Path(p) for p, was in paths if own_machine or p in offered or not was)

    for name, value in plain.items():
        if name == "paths" or same(value, shown.get(name)):
            continue
        try:
            with (one := reader()).reading("saved work"):
                _read_part(name, value, space, one)
        except MissingFiles as error:
            faults.append(f"{listing(error.names)} is gone, or has changed.")
        except (UserError, OSError) as error:
            faults.append(str(error) if isinstance(error, UserError) else "A file cannot be read.")
    return list(dict.fromkeys(faults))


def _read_part(name: str, value: Any, space: Workspace, reader: Reader) -> None:
    def study(plain: Plain) -> Study:
        return reader.study(plain | {key: [*plain[key].values()] for key in ("files", "cleaning")})

    if name == "study":
        space.study = study(value)
    elif name == "analyses":
        space.use([reader.analysis(one) for one in value.values()])
    elif name == "pins":
        space.pins = {}
        for method, pin in value.items():
            numbers, title, figure, caption = json.loads(Path(pin["shown"]).read_bytes())
            chart = Chart(title, plotly.io.from_json(figure, skip_invalid=True), caption)
            made_by = study(pin["study"]), reader.analysis(pin["analysis"])
            space.pins[method] = Pin(*made_by, {n["label"]: Number(**n) for n in numbers}, chart)
    elif name == "queued":
        own, offered = folders.uploads(space.visitor), _paths(server.offered()[0])
        space.incoming, space.unread = [], []
        files = _FILES.validate_python(value)
        opening.add(f for f in files if f.path.is_relative_to(own) or f.path in offered)
    elif name == "awaited":
        opening.wait_again(value)
    elif kind := by_type().get(name):
        setattr(space, name, kind.validate_python(value))
