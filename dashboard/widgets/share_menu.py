"""The Share menu, the same in every page's header."""

from dataclasses import replace
from functools import partial

import streamlit as st

from analysis.cleaning import CleaningResult
from analysis.core.archive import zip_bytes
from analysis.io.saving import table_files
from analysis.share import Run, outputs
from analysis.share.pictures import COLUMNS_MM
from analysis.share.project import Project
from analysis.share.report import SIGNAL_MEGABYTES, parts_of, report_html
from analysis.tuning.robustness import RobustnessResult
from analysis.workflow.methods import NAMES
from dashboard.state import links, saving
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
            run = replace(run, notes=workspace().notes.get(page, ""), robustness=_robustness(run))
            ways = {"Report": partial(_report, run), **ways}
            ways |= {"Script": partial(_script, run), "Data": partial(_data, run, identify)}
        for tab, content in zip(st.tabs(list(ways)), ways.values(), strict=True):
            with tab:
                content()
    saving.keep(workspace())


def _report(run: Run) -> None:
    notes, name = workspace().notes, run.analysis.method
    st.text_area(
        "Your notes",
        height=68,
        help="Printed near the top of the report, and saved in the project.",
        **mirror(f"{name}.notes", run.notes, lambda text: notes.update({name: text})),
    )
    parts, choices, key = parts_of(run), workspace().choices, f"{name}.left_out"

    def include(kept: list[str]) -> None:
        choices[key] = [part for part in parts if part not in kept]

    st.pills(
        "Also include",
        parts,
        selection_mode="multi",
        format_func=parts.__getitem__,
        help=f"Signals are excerpts to scroll through: {SIGNAL_MEGABYTES} MB at most, with none of "
        "the patient's details. Robustness is offered once it has run under Tune.",
        **mirror(key, [part for part in parts if part not in choices.get(key, ())], include),
    )
    help = "One file that opens offline, small enough to email."

    def build() -> str:  # notes typed just before the click arrive after this menu was drawn
        return report_html(
            replace(run, notes=notes.get(name, ""), left_out=frozenset(choices.get(key, ())))
        )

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
    choices, help = workspace().choices, "Point at any figure, and press the camera above it."
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = mirror(
            "figure_format", choices.get("figure_format", "SVG"), partial(_keep, "figure_format")
        )
        st.segmented_control(
            "A figure's camera button saves", ("SVG", "PNG"), required=True, help=help, **kept
        )
        width = choices.get("figure_width", "Two columns")
        st.selectbox(
            "For a journal's",
            COLUMNS_MM,
            format_func=lambda name: f"{name}, {COLUMNS_MM[name]} mm",
            help="At this width the text prints at about 7 points, and a PNG at 600 dpi.",
            **mirror("figure_width", width, partial(_keep, "figure_width")),
        )


def _keep(key: str, value: str) -> None:
    workspace().choices[key] = value
    st.rerun()


def _robustness(run: Run) -> RobustnessResult | None:
    """Of this very analysis, if it was run on the Tune page."""
    space, method = workspace(), run.analysis.method
    job = space.robustness.get(method)
    if not (job and job.grid.study.same_as(run.study) and job.grid.analysis.same_as(run.analysis)):
        return None
    found, asked = RobustnessResult.of(job), space.choices.get(f"tune.{method}.finding")
    return (
        replace(found, asked=asked) if asked in found.surveys else found if found.surveys else None
    )
