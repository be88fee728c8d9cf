"""Results among the inputs: skipped beside other recordings, and otherwise read as they were."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path

from analysis.core.text import file_stem, unique
from analysis.io.fences import check_reach
from analysis.io.formats.text.tables import read_table
from analysis.io.studies.design import Guess
from analysis.io.studies.rows import StudyRow

COVARIATE = "covariates."  # before a covariate's name, in a batch's table
CLEANED = re.compile(r"_clean(?:_raw\.fif|\.edf)$")


def cleaned_among(results: list[Path]) -> list[Path]:
    """The cleaned EEG of the topmost run, without what was cleaned from it in turn."""
    cleaned = {file for file in results if CLEANED.search(file.name)}
    top = min((len(file.parts) for file in cleaned), default=0)
    return [
        file
        for file in results
        if file in cleaned
        and len(file.parts) == top
        and file.with_name(CLEANED.sub(".fif", file.name)) not in cleaned
    ]


def saved_row(file: Path) -> StudyRow | None:
    """The place in its study of the recording that a cleaned file came from."""
    if not CLEANED.search(file.name):
        return None
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        settings = check_reach(file, file.with_name("settings.toml")).read_text(encoding="utf-8")
        saved = tomllib.loads(settings)["study"]["files"]
        names = unique(Path(one["name"].removesuffix(".gz")).stem for one in saved)
        edits = saved[unique(map(file_stem, names), "{}_{}").index(CLEANED.sub("", file.name))][
            "edits"
        ]
        return StudyRow(
            file,
            (Guess if edits.get("guessed") else str)(edits["subject"]),
            str(edits["condition"]),
            group=str(edits.get("group", "")),
            covariates={name: float(x) for name, x in edits.get("covariates", {}).items()},
        )
    with suppress(OSError, ValueError, LookupError):
        table = read_table(check_reach(file, file.parent.parent / "results.csv"))
        row = table[table["folder"] == file.parent.name].iloc[0]
        numbers = {name: x for name, x in row.items() if name.startswith(COVARIATE) and x}
        return StudyRow(
            file,
            Guess(row["subject"]),  # a batch's table does not say what was a guess
            row["condition"],
            group=row.get("group", ""),
            covariates={name.removeprefix(COVARIATE): float(x) for name, x in numbers.items()},
        )
    return None
