"""settings.toml: a method's settings at the top, and the steps before it under [study]."""

import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomli_w

from analysis.core.errors import UserError
from analysis.core.method import Saved
from analysis.io.folders import Files
from analysis.share.recipe import Plain, Reader, Writer
from analysis.tuning.specifications import Vary
from analysis.workflow.study import Analysis, File, Study

VERSION = 1


def settings_toml(study: Study, analysis: Analysis, vary: Vary | None = None) -> tuple[str, Files]:
    """The text, and the files that belong beside it."""
    writer = Writer()
    plain = writer.analysis(analysis)
    document = {"format_version": VERSION, "method": plain.pop("method"), **plain.pop("settings")}
    document |= plain | ({"vary": vary} if vary else {}) | {"study": writer.study(study)}
    return tomli_w.dumps(document), writer.extras()


@dataclass(frozen=True)
class SavedSettings:
    values: dict[str, Any]  # a file written by hand may hold only some
    attachment: Saved | None
    study: Study  # without files: those are the command's to give
    files: list[Plain]
    extras: list[Path]
    vary: Vary  # the choices of a robustness analysis

    def apply_to(self, files: tuple[File, ...]) -> Study:
        """The saved steps on these files. A file that was saved gets its edits back."""
        if self.files and not files:
            raise UserError(
                f"These settings were saved with recordings such as {self.files[0]['name']}. "
                "Give the recordings too, as INPUT or with --study."
            )
        reader = Reader([*(file.path for file in files), *self.extras])
        saved: dict[Path, File] = {}
        with reader.reading("settings file"):
            for plain in self.files:
                if reader.find(plain) and (file := reader.file(plain)):
                    saved[file.path] = file
        given = {file.path: file for file in files}
        # In the saved order, which a seeded result may depend on.
        same = saved.keys() == given.keys()
        merged = saved.values() if same else (saved.get(file.path, file) for file in files)
        return replace(self.study, files=tuple(merged))


def read_settings(path: Path, method: str) -> SavedSettings:
    try:
        content = path.read_bytes()
        wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))  # as Windows tools may save it
        values = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except ValueError as error:
        raise UserError(
            f"{path.name} is not TOML in UTF-8: {error}. Write one setting a line, as in k = 4."
        ) from error
    version = values.pop("format_version", VERSION)
    if not isinstance(version, int) or version > VERSION:
        raise UserError(
            f"{path.name} has format {version}; this EEG Lens reads up to {VERSION}. "
            "Update EEG Lens to use it."
        )
    if (saved_for := values.pop("method", method)) != method:
        raise UserError(
            f"{path.name} holds settings for {saved_for}, not for {method}. "
            f"Use it with `eeglens {saved_for}`."
        )
    extras = sorted(path.parent.glob("inputs/*/*"))
    reader = Reader(extras)
    with reader.reading("settings file"):
        plain = {"method": method, "settings": {}, "attachment": values.pop("attachment", None)}
        study = dict(values.pop("study", {}))
        files = list(study.pop("files", []))
        vary = {name: list(chosen) for name, chosen in dict(values.pop("vary", {})).items()}
        attachment, steps = reader.analysis(plain).attachment, reader.study(study)
    return SavedSettings(values, attachment, steps, files, extras, vary)
