"""analysis_script.py: the analysis again, on the public interface.

Every value enters the script through `repr`, so no name or note can become code.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from analysis.io import snapshot
from analysis.preprocess import Preprocessing
from analysis.share.recipe import Plain, Writer, extra_path, extract_path
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, File, Study

WIDTH = 96


def analysis_script(
    study: Study,
    analysis: Analysis,
    data_folder: Path | None = None,
    robustness: Plain | None = None,
) -> str:
    """The script looks for the recordings in `data_folder`, or else beside itself.

    With the keywords of a `robustness` run, it repeats that.
    """
    writer = Writer()
    plain = writer.study(study)
    body = _files(study.files, plain["files"]) if study.files else _example(study, plain)
    if changed := study.preprocessing.differences(Preprocessing()):
        body += ["", f"preprocessing = {_call('Preprocessing', [], changed)}"]
        body += ["recordings = [preprocess(recording, preprocessing) for recording in recordings]"]
    if robustness:
        body += ["", *_robustness(writer.analysis(analysis), plain["cleaning"], robustness)]
    else:
        for done in plain["cleaning"]:
            body += ["", *_run(done, "recordings", ".cleaned")]
        body += ["", *_run(writer.analysis(analysis), "result")]
    body += ['print(save_result(result, "eeglens_results").read_text(encoding="utf-8"))']

    usage, places = "python analysis_script.py", []
    if study.files:
        folder = f"Path({str(data_folder)!r})" if data_folder else "HERE"
        usage += " [FOLDER OF THE RECORDINGS]"
        places = [f"DATA = Path(sys.argv[1]) if len(sys.argv) > 1 else {folder}"]
    if any("HERE" in line for line in places + body):
        places.insert(0, "HERE = Path(__file__).parent")
    methods = {analysis.method, study.example, *(done.method for done in study.cleaning)} - {""}
    methods |= {"robustness"} if robustness else set()
    code = "\n".join([*places, "", *body]).strip()
    heading = f'"""Repeats an EEG Lens analysis, into ./eeglens_results.\n\nUsage: {usage}\n"""'
    return "\n\n".join([heading, *_imports(code, methods), code]) + "\n"


def common_folder(files: Sequence[File]) -> Path:
    return Path(os.path.commonpath([file.path.absolute().parent for file in files]))


def _files(files: Sequence[File], described: list[Plain]) -> list[str]:
    names, folder = [file.name for file in files], common_folder(files)
    if not any(file.path.suffix == snapshot.SUFFIX for file in files):
        names = [file.path.absolute().relative_to(folder).as_posix() for file in files]
    lines = []
    for name, plain in zip(names, described, strict=True):
        code = _call("read_recording", [f"DATA / {name!r}"], plain["options"])
        for role in ("positions", "labels"):
            if role in plain:
                code = _call(f"with_{role}", [code, f"HERE / {extract_path(plain[role])!r}"], {})
        lines.append(_call("edit", [code], plain["edits"]) if plain["edits"] else code)
    return ["recordings = [", *(_indent(f"{line},") for line in lines), "]"]


def _example(study: Study, plain: Plain) -> list[str]:
    lines = [f"simulation = {_call('Simulation', [], plain['simulation'])}"]
    lines += [f"recordings = {study.example}.METHOD.example(simulation)"]
    for i, edits in enumerate(study.edits()):
        if changed := edits.model_dump(exclude_defaults=True):
            lines.append(f"recordings[{i}] = {_call('edit', [f'recordings[{i}]'], changed)}")
    return lines


def _run(plain: Plain, target: str, suffix: str = "") -> list[str]:
    method, (settings, attachment) = get_method(plain["method"]), _settings_and_attachment(plain)
    arguments = ["recordings", "settings"]
    if method.attachment and attachment:
        arguments.append(f"{method.attachment.keyword}={attachment}")
    run = _call(f"{method.name}.run", arguments, {})
    return [f"settings = {settings}", f"{target} = {run}{suffix}"]


def _robustness(plain: Plain, cleaning: list[Plain], keywords: Plain) -> list[str]:
    settings, attachment = _settings_and_attachment(plain)
    arguments = [repr(plain["method"]), "recordings", "settings", "cleaning=cleaning"]
    arguments += [f"attachment={attachment}"] if attachment else []
    steps = [[repr(done["method"]), *map(str, _settings_and_attachment(done))] for done in cleaning]
    return [
        *("cleaning = [", *(_indent(f"{_call('', step, {})},") for step in steps), "]"),
        f"settings = {settings}",
        f"result = {_call('robustness.run', arguments, keywords)}",
    ]


def _settings_and_attachment(plain: Plain) -> tuple[str, str | None]:
    """The code that makes each."""
    method = get_method(plain["method"])
    settings = _call(f"{method.name}.{method.settings.__name__}", [], plain["settings"])
    if not (method.attachment and "attachment" in plain):
        return settings, None
    path = extra_path(plain["attachment"])
    return settings, f"{method.name}.read_{method.attachment.keyword}(HERE / {path!r})"


def _call(function: str, arguments: list[str], keywords: Mapping[str, Any]) -> str:
    parts = [*arguments, *(f"{name}={value!r}" for name, value in keywords.items())]
    line = f"{function}({', '.join(parts)})"
    if len(line) <= WIDTH and "\n" not in line:
        return line
    return "\n".join([f"{function}(", *(_indent(f"{part},") for part in parts), ")"])


def _indent(code: str) -> str:
    return "\n".join(f"    {line}" for line in code.split("\n"))


def _imports(code: str, methods: set[str]) -> list[str]:
    homes = {
        "analysis": ["edit", "read_recording", "save_result"],
        "analysis.io": ["with_labels", "with_positions"],
        "analysis.preprocess": ["Preprocessing", "preprocess"],
        "analysis.simulate": ["Simulation"],
    }
    used = {home: [name for name in names if f"{name}(" in code] for home, names in homes.items()}
    used["analysis"] += methods
    ours = [
        f"from {home} import {', '.join(sorted(names))}" for home, names in used.items() if names
    ]
    standard = ["import sys"] * ("sys.argv" in code) + ["from pathlib import Path"] * (
        "Path(" in code
    )
    return ["\n".join(block) for block in (standard, ours) if block]
