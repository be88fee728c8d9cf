"""`python -m docs.reference` writes settings.md from the declaration of each setting."""

from pathlib import Path

from analysis.core.settings import Settings
from analysis.io import ReadOptions
from analysis.preprocess import Preprocessing
from analysis.simulate import Simulation
from analysis.workflow.methods import NAMES, get_method

PAGE = Path(__file__).with_name("settings.md")
_INTRODUCTION = """# Settings

A method's setting has the same name in `--set KEY=VALUE`, `settings.toml`, a link and Python.
Defaults are the `recommended` preset. Reading options go with `--read KEY=VALUE`, or as keywords
of `read_recording`. `make docs` writes this page from the code.
"""


def table(title: str, settings: type[Settings]) -> str:
    paper = settings.preset("paper")
    rows = [["Name", "Default", "Paper", "Values", "Meaning"], ["---"] * 5]
    for name, spec in settings.specs().items():
        published = spec.to_text(getattr(paper, name)) if name in settings.paper else ""
        rows.append([f"`{name}`", spec.to_text(spec.default), published, spec.allowed, spec.help])
    if not settings.paper:
        rows = [row[:2] + row[3:] for row in rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def text() -> str:
    sections = {title: get_method(name).settings for name, title in NAMES.items()}
    sections |= {"Reading": ReadOptions, "Preprocessing": Preprocessing, "Simulator": Simulation}
    return "\n".join([_INTRODUCTION, *(table(*section) for section in sections.items())])


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8", newline="\n")
