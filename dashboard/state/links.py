"""The address bar as a link that restores the page, its tab, its settings and its data."""

from dataclasses import replace
from urllib.parse import urlencode

import streamlit as st

from analysis.core.errors import UserError
from analysis.share import link
from analysis.share.recipe import Plain, Writer
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.study import Analysis, Study
from dashboard.state import opening, server
from dashboard.state.workspace import workspace

MAX_PACKED = 6000  # characters; proxies refuse much longer addresses
_STREAMLITS_OWN = ("embed", "embed_options")


def _method_of(page: str) -> str:
    return workspace().tuned if page == "tune" else page if page in NAMES else ""


def asked() -> dict[str, str]:
    return {k: v for k, v in st.query_params.to_dict().items() if k not in _STREAMLITS_OWN}


def follow_view(page: str) -> None:
    """After a reload: the address says what this browser tab showed, and the rest is saved."""
    space, query = workspace(), asked()
    if page == "tune" and query.get("tuned") in NAMES:
        space.tuned = query["tuned"]
    if page in space.tabs and "tab" in query:
        space.tabs[page] = query["tab"]


def follow_address(page: str) -> None:
    """Open what the link asks for. Lessons follow their own."""
    if page not in (*NAMES, "recordings", "tune"):
        return
    space, query = workspace(), asked()
    if page == "tune" and (tuned := query.pop("tuned", space.tuned)) in NAMES:
        space.tuned = tuned
    method = _method_of(page)
    if tab := query.pop("tab", ""):
        space.tabs[page] = tab
    packed = query.pop("study", "")
    if method and query:
        settings = get_method(method).settings
        try:
            start = settings.preset(query.pop("preset", "recommended"))
        except UserError as error:
            start = settings()
            space.notify(f"A value in the link was left out. {error}")
        space.settings[method], faults = link.settings_from_query(start, query)
        for fault in faults:
            space.notify(fault)
    if packed:
        opening.open_link(method, packed)


def _packed(study: Study, analysis: Analysis | None) -> str:
    writer = Writer()
    extra: Plain = {}
    if analysis and analysis.attachment is not None:
        extra["analysis"] = writer.analysis(analysis) | {"settings": {}}
    packed = link.pack(writer.study(study) | extra)
    if len(packed) <= MAX_PACKED:
        return packed
    # True where the server's own offer is the study, which the link then restores.
    extra["too_many_files"] = study.files == server.offered()[0]
    return link.pack(writer.study(replace(study, files=(), example_edits={})) | extra)


def query_of(page: str) -> dict[str, str]:
    space = workspace()
    if page in ("home", "lessons"):
        return space.lesson_link if page == "lessons" else {}
    tab = space.tabs.get(page) or space.in_view.get(page)
    query = {"tab": tab} if tab else {}
    query |= {"tuned": space.tuned} if page == "tune" else {}
    analysis = space.analysis(method) if (method := _method_of(page)) else None
    study = space.study
    if analysis:
        query |= link.settings_query(analysis.settings)
        study = replace(study, example=study.input_of(method).example)
    key = (study, analysis and analysis.attachment)
    return query | {"study": space.hold("link", key, lambda: _packed(study, analysis))}


def show_in_address_bar(page: str) -> None:
    # While a link waits for its files, a reload should bring that link back.
    if not workspace().awaited:
        set_query(query_of(page))


def set_query(query: dict[str, str]) -> None:
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)


def address(query: dict[str, str]) -> str:
    return f"{st.context.url or ''}?{urlencode(query)}"
