"""Imports point one way: pages → dashboard → analysis, and no method imports another."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from analysis.workflow.methods import NAMES

ROOT = Path(__file__).resolve().parents[1]


def imported(folder):
    """(file, dotted name) for every import below a folder, those inside functions too."""
    found = []
    for path in (ROOT / folder).rglob("*.py"):
        package = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found += [(path.name, alias.name) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else ()
                home = [*base, *filter(None, [node.module])]
                found += [(path.name, ".".join([*home, alias.name])) for alias in node.names]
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


@pytest.mark.parametrize("method", NAMES)
def test_a_method_imports_no_other(method):
    others = [f"analysis.{name}" for name in NAMES if name != method]
    assert not offenders(f"analysis/{method}", *others)


@pytest.mark.parametrize("folder", ["analysis", "dashboard", "pages"])
def test_no_peer_and_nothing_under_the_gpl_is_used_at_run_time(folder):
    assert not offenders(folder, "emd", "kmedoids", "pycrostates", "antropy", "mne_icalabel")


def test_importing_the_methods_loads_neither_umap_nor_streamlit():
    code = f"import sys, {', '.join(f'analysis.{name}' for name in NAMES)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "analysis.seizure" in loaded
    assert not {"umap", "streamlit", "distributed"} & set(loaded)
