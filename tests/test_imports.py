"""The layout holds: imports point one way, with no circle, and every method has one shape."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from analysis.workflow.methods import NAMES, get_method

ROOT = Path(__file__).resolve().parents[1]


# Each imports only from the rows above it.
LAYERS = [
    ["core"],
    ["measures"],
    ["preprocess"],
    ["io", "simulate", "figures"],
    ["cleaning"],
    list(NAMES),
    ["workflow"],
    ["tuning", "teaching"],
    ["share"],
    ["cli"],
]
SHAPE = ("settings", "pipeline", "result", "cautions", "prose", "truth", "lessons")


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imported(folder):
    """(module, dotted name) for every import below a folder, those inside functions too."""
    found = []
    for path in (ROOT / folder).rglob("*.py"):
        module, package = module_of(path), path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found += [(module, alias.name) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else ()
                home = [*base, *filter(None, [node.module])]
                found += [(module, ".".join([*home, alias.name])) for alias in node.names]
    assert found
    return found


def offenders(folder, *forbidden):
    starts = tuple(f"{name}." for name in forbidden)
    return [pair for pair in imported(folder) if f"{pair[1]}.".startswith(starts)]


def test_the_check_sees_imports():
    assert offenders("dashboard", "streamlit")
    assert offenders("pages", "dashboard")


def test_the_library_knows_nothing_of_the_dashboard():
    assert not offenders("analysis", "streamlit", "dashboard", "pages", "tests", "benchmarks")


def test_the_dashboard_knows_nothing_of_its_pages():
    assert not offenders("dashboard", "pages", "tests", "benchmarks")


def test_the_dashboard_knows_nothing_of_the_command_line():
    assert not offenders("dashboard", "analysis.cli") + offenders("pages", "analysis.cli")


def test_the_parts_of_the_library_import_only_earlier_layers():
    rank = {part: number for number, layer in enumerate(LAYERS) for part in layer}
    wrong = []
    for module, name in imported("analysis"):
        own, other = (f"{dotted}.".split(".")[1] for dotted in (module, name))
        inside = name.startswith("analysis.") and own and own != other
        if inside and rank.get(other, len(LAYERS)) >= rank[own]:
            wrong.append((module, name))
    assert not wrong


def test_a_file_is_read_one_way():
    assert not offenders("analysis/io/formats", "analysis.io.interpret", "analysis.io.studies")
    assert not offenders("analysis/io/interpret", "analysis.io.studies")


def test_imports_form_no_circle():
    folders = ("analysis", "dashboard")
    graph = {module_of(path): set() for folder in folders for path in (ROOT / folder).rglob("*.py")}
    for module, name in (pair for folder in folders for pair in imported(folder)):
        if (target := name if name in graph else name.rpartition(".")[0]) in graph:
            graph[module].add(target)
    assert sum(map(len, graph.values())) > len(graph)
    TopologicalSorter(graph).prepare()  # raises, and names the circle


@pytest.mark.parametrize("name", NAMES)
def test_every_method_has_the_same_shape(name):
    inside = {path.name for path in (ROOT / "analysis" / name).glob("*.py")}
    assert inside - {"__init__.py", "__main__.py"} == {f"{stem}.py" for stem in SHAPE}
    assert all((ROOT / "analysis" / name / folder).is_dir() for folder in ("steps", "figures"))
    assert get_method(name).title == NAMES[name]


def test_streamlits_internals_stay_in_one_file():
    beyond = {
        module
        for module, name in offenders("dashboard", "streamlit") + offenders("pages", "streamlit")
        if name != "streamlit" and not name.startswith(("streamlit.typing", "streamlit.errors"))
    }
    styled = {
        module_of(path)
        for folder in ("dashboard", "pages")
        for path in (ROOT / folder).rglob("*.py")
        if "data-testid" in path.read_text(encoding="utf-8")
    }
    assert beyond | styled == {"dashboard.internals"}


@pytest.mark.parametrize("folder", ["analysis", "dashboard", "pages"])
def test_no_peer_and_nothing_under_the_gpl_is_used_at_run_time(folder):
    assert not offenders(folder, "emd", "kmedoids", "pycrostates", "antropy", "mne_icalabel")


def test_importing_the_methods_loads_neither_umap_nor_streamlit():
    code = f"import sys, {', '.join(f'analysis.{name}' for name in NAMES)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "analysis.seizure" in loaded
    assert not {"umap", "streamlit", "distributed"} & set(loaded)
