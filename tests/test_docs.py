"""The manual's examples run, and its links and its reference are current."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from analysis.teaching.course import lessons
from docs import reference
from tests.samples import write_study

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page):
    return re.findall(r"(?ms)^```(python|sh)\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, eeglens, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, method in {"rest": "microstates", "patients": "seizure", "in": "ocular"}.items():
        write_study(tmp_path / folder, method)
    shutil.copy(min(tmp_path.glob("in/*.edf")), "recording.edf")
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
            continue
        for command, *words in map(shlex.split, code.splitlines()):
            assert command == "eeglens"
            eeglens(*words)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        if name.startswith(("https://", "http://")):
            continue
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_settings_reference_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.text(), "run `make docs`"


def test_each_lessons_link_is_in_the_plan_for_a_class():
    listed = (ROOT / "docs/teaching.md").read_text(encoding="utf-8")
    for slug, (lesson, _) in lessons().items():
        assert f"[{lesson.question}](http://localhost:8501/lessons?lesson={slug}&" in listed
