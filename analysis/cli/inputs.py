"""From the command line's words to a study and an analysis."""

from dataclasses import replace
from pathlib import Path

from analysis.cli.options import Job, Reading, assignments
from analysis.core.electrodes import standard_name
from analysis.core.errors import UserError
from analysis.core.text import listing, unique
from analysis.io import StudyRow, guess_study, read_study_table
from analysis.io.formats.catalog import suffix_of
from analysis.share.run import SIGNALS
from analysis.share.settings_file import read_settings
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, File, Study


def with_reading(file: File, reading: Reading) -> File:
    return file.overruled(reading.values(), reading.labels, reading.positions)


def must_exist(*paths: Path | None) -> None:
    for path in paths:
        if path and not path.exists():
            raise UserError(f"There is no file or folder {path}. Check the path.")


def plan(method_name: str, job: Job, attachment_path: Path | None) -> tuple[Study, Analysis]:
    method = get_method(method_name)
    must_exist(*(job.inputs or ()), job.study, job.labels, job.positions, attachment_path)
    saved = read_settings(job.settings, method.name) if job.settings else None
    values = (saved.values if saved else {}) | assignments(job.changes, "--set")
    if job.no_filter:
        values["filter"] = False
    settings = method.settings.preset(job.preset, **values)
    if job.label_means:
        if (earlier := getattr(settings, "label_meanings", None)) is None:
            raise UserError(f"{method.name} reads no labels. Leave out --label-means.")
        settings = settings.replace(label_meanings=(*earlier, *job.label_means))
    attachment = saved.attachment if saved else None
    if method.attachment and attachment_path:
        attachment = method.attachment.read(attachment_path)

    rows = _rows(job)
    study = Study(tuple(map(File.of, rows)))
    if saved:
        study = saved.apply_to(study.files)
    if not (study.files or study.example):
        raise UserError("There is nothing to analyse. Give recordings as INPUT, or --study TABLE.")
    if saved and job.study:  # a table that is named outright overrules the saved one
        paths = [file.path for file in study.files]
        for row in rows:
            study = study.edited(paths.index(row.file), **row.design)
    files = tuple(with_reading(file, job) for file in study.files)
    study = replace(study, files=files, example="" if files else study.example)
    for words in job.bad or ():
        study = _with_bad(study, words)
    return study, Analysis(method.name, settings, attachment)


def parts_left_out(study: Study, job: Job) -> frozenset[str]:
    parts = [SIGNALS, *(done.method for done in study.cleaning)]
    if unknown := set(job.leave_out or ()) - set(parts):
        raise UserError(f"--leave-out takes {listing(parts)} here; got {listing(sorted(unknown))}.")
    return frozenset(job.leave_out or ())


def read_paths(study: Study, job: Job) -> list[Path]:
    """What a run must not replace."""
    paths = [path for file in study.files for path in (file.path, file.labels, file.positions)]
    return [path for path in (*paths, job.study) if path]


def _with_bad(study: Study, words: str) -> Study:
    """`words` are those of one --bad."""
    recording, _, listed = words.rpartition(":")
    channels = [standard_name(name) or name.strip() for name in listed.split(",")]
    stems = [file.name[: -len(suffix_of(Path(file.name))) or None] for file in study.files]
    names = unique(stems or (one.name for one in study.originals()))
    if recording and recording not in names:
        raise UserError(f"--bad names no recording {recording}. Choose among {listing(names, 40)}.")
    for index, (name, edits) in enumerate(zip(names, study.edits(), strict=True)):
        if recording in ("", name):
            as_read = {change.get("name"): old for old, change in edits.channels.items()}
            marked = [as_read.get(channel, channel) for channel in channels]
            changes = {old: edits.channels.get(old, {}) | {"bad": True} for old in marked}
            study = study.edited(index, channels=edits.channels | changes)
    return study


def _rows(job: Job) -> list[StudyRow]:
    if job.study and job.inputs:
        raise UserError("Both INPUT and --study were given. Use one of them.")
    if job.study:
        return read_study_table(job.study)
    return guess_study(job.inputs) if job.inputs else []
