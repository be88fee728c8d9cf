"""The Share menu, the same in every page's header."""

from dataclasses import replace
from functools import partial

import streamlit as st

from analysis.cleaning import CleaningResult
from analysis.core.archive import zip_bytes
from analysis.io.saving import table_files
from analysis.share import Run, outputs
from analysis.share.project import Project
from analysis.share.report import report_html
from analysis.workflow.methods import NAMES
from dashboard.state import links
from dashboard.state.workspace import workspace
from dashboard.widgets.controls import mirror
from dashboard.widgets.display import download, download_all

SIZES = {False: 250, True: 380}  # pixels, by whether there is a result


@st.fragment
def share_menu(page: str, run: Run | None = None) -> None:
    """Without a `run`, there is the link and the project to share."""
    menu = st.popover(
        "Share", icon=":material/share:", type="primary", key="share", on_change="rerun"
    )
    # The menu takes its place and size on the click, before its content has come.
    body = menu.container(width=460, height=SIZES[run is not None], border=False)
    if not menu.open:
        return
    with body:
        identify = st.toggle(
            "Keep the patient's details and the date",
            key="identify",
            persist_state="session",
            help="Off, name, id, birthday and recording date are left out of EEG and projects. "
            "File names and annotations are never changed.",
        )
        ways = {"Link": partial(_link, page), "Project": partial(_project, identify)}
        if run:
            run = replace(run, notes=workspace().notes.get(page, ""))
            ways = {"Report": partial(_report, run), **ways}
            ways |= {"Script": partial(_script, run), "Data": partial(_data, run, identify)}
        for tab, content in zip(st.tabs(list(ways)), ways.values(), strict=True):
            with tab:
                content()


def _report(run: Run) -> None:
    notes, name = workspace().notes, run.analysis.method
    st.text_area(
        "Your notes",
        help="Printed near the top of the report, and saved in the project.",
        **mirror(f"{name}.notes", run.notes, lambda text: notes.update({name: text})),
    )
    help = "One file that opens offline: figures, tables, settings and a methods paragraph."

    def build() -> str:  # notes typed just before the click arrive after this menu was drawn
        return report_html(replace(run, notes=notes.get(name, "")))

    download("Report (HTML)", "report.html", build, help)


def _link(page: str) -> None:
    st.code(links.address(links.query_of(page)), language=None)
    st.caption(
        "Restores this page, tab and settings for anyone who can reach this server. It holds no "
        "signals: examples and offered files open by themselves, and for others it names the file."
    )


def _project(identify: bool) -> None:
    space = workspace()
    recordings = bool(space.study.files) and st.toggle(
        "Include the recordings",
        key="project.recordings",
        persist_state="session",
        help="Without them the project is small, and asks for the same files when it is opened.",
    )

    def build() -> bytes:
        project = Project(space.study, tuple(map(space.analysis, NAMES)), space.notes)
        return project.to_bytes(recordings=recordings, identify=identify)

    help = "The study, your edits, labels and corrections, and every method's settings."
    download("Project", "project.eeglens", build, help)
    st.caption("To open a project, upload it as you would a recording.")


def _script(run: Run) -> None:
    files = outputs.repeat_files(run)
    if len(files) > 2:
        help = "Both files, with the labels, positions, templates or models that they read."
        download_all("Script and settings (zip)", "analysis", files, help)
    else:
        help = "Python that repeats this analysis, cleaning steps included."
        download("Python script", "analysis_script.py", files["analysis_script.py"], help)
        help = "For the command line: eeglens METHOD FILES --settings settings.toml --out DIR"
        download("Settings (TOML)", "settings.toml", files["settings.toml"], help)
    if run.study.files:
        st.caption("Put the recordings beside the script, or give it their folder.")


def _data(run: Run, identify: bool) -> None:
    def everything() -> bytes:
        files = outputs.all_files(run, identify=identify)
        return zip_bytes({name: build() for name, build in files.items()})

    def tables() -> bytes:
        return zip_bytes({name: f() for name, f in table_files(run.result).items()})

    help = "What the command line writes: report, summary, tables, script and data."
    files = run.result.files(identify=identify)
    with st.container(horizontal=True, gap="xsmall"):
        download("Everything (zip)", f"{run.analysis.method}.zip", everything, help)
        download("Tables (CSV, zipped)", "tables.zip", tables, "Tidy tables for R, JASP or Excel.")
        if isinstance(run.result, CleaningResult):
            files |= run.result.files(identify=identify, edf=True)
            for form in ("fif", "edf"):
                cleaned = {name: f for name, f in files.items() if name.endswith(f".{form}")}
                help = f"The cleaned EEG as {form.upper()}. Several recordings come as one zip."
                download_all(f"Cleaned {form.upper()}", f"cleaned_{form}", cleaned, help)
    if files:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            help = "Cleaned EEG, events, a model or a library."
            name = st.selectbox("One file", list(files), help=help)
            download("This file", name, files[name], "The file chosen beside.")
    before = workspace().choices.get("figure_format", "SVG")
    st.segmented_control(
        "A figure's camera button saves",
        ("SVG", "PNG"),
        required=True,
        help="Point at any figure, and press the camera above it.",
        **mirror("figure_format", before, _save_figures_as),
    )


def _save_figures_as(form: str) -> None:
    workspace().choices["figure_format"] = form
    st.rerun()
