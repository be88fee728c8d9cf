"""Every use of Streamlit beyond its public interface, each with its reason.

`tests/dashboard/test_internals.py` tries them all. Run it before raising the bound on Streamlit.
"""

from collections.abc import Iterable, Sequence

from streamlit import net_util, runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.typing import UploadedFile
from streamlit.web import cli

Place = DeltaGenerator  # what `st.container` returns has no name in `streamlit.typing`

# The theme has no setting for spacing, and no element stays in sight or cuts its text short.
STYLE = """
[data-testid="stHeader"], [data-testid="stToolbar"] {height: 2.75rem; min-height: 0}
/* Nine pages fit at 1024 pixels, once no room is kept beside them for the running sign. */
[data-testid="stTopNavLink"] {padding-inline: 0.3rem}
[data-testid="stToolbar"] div:has(> [data-testid="stMainMenu"]) {min-width: 0; margin-right: 0.3rem}
[data-testid="stStatusWidget"] {position: fixed; right: 1rem; bottom: 0.5rem}
[data-testid="stSidebarHeader"] {height: 2.75rem; margin-bottom: 0}
[data-testid="stSidebarContent"] {padding-inline: 0.4rem}
[data-testid="stSidebarContent"] [data-testid="stVerticalBlock"] {gap: 0.6rem}
[data-testid="stSidebarContent"] h3 {padding: 0.4rem 0 0.9rem}
[data-testid="stFileUploaderDropzone"] {padding: 0.4rem; min-height: 0; height: auto}
[data-testid="stSidebar"] [data-testid="stFileUploaderDropzoneInstructions"] {display: none}
[data-testid="stMainBlockContainer"] {padding: 2.75rem 1.5rem 2rem; max-width: 1500px}
[data-testid="stMainBlockContainer"] > [data-testid="stVerticalBlock"] {gap: 0.3rem}
[data-testid="stMain"] [role="tabpanel"] {padding-top: 0.25rem}
[data-testid="stMain"] [role="tabpanel"] > [data-testid="stVerticalBlock"] {gap: 0.5rem}
[data-testid="stMain"] [role="tab"] {height: 2.1rem}
[data-testid="stMain"] h4 {padding: 0.2rem 0 0.7rem}
[data-testid="stMain"] [data-testid="stAlertContainer"] {padding: 0.5rem 0.75rem}
[data-testid="stCaptionContainer"] {opacity: 0.8}
/* An empty number field shows the word that 0 stands for, which is its value and no hint. */
[data-testid="stNumberInputField"]::placeholder {color: inherit; opacity: 1}

[data-testid="stLayoutWrapper"]:has(> .st-key-header) {
  position: sticky; top: 2.75rem; z-index: 999; padding-block: 0.2rem; background: var(--page)
}
.st-key-header > :last-child {margin-left: auto}
.st-key-header h1 {padding: 0 0.3rem 0 0}
.st-key-header [data-testid="stMarkdownContainer"] {margin-bottom: 0}
.st-key-header [data-testid="stLayoutWrapper"]:has(.st-key-share) {order: 1}
:is(.st-key-header, .st-key-about, [class*="st-key-doubts"]) button {
  min-height: 2rem; padding-block: 0; white-space: nowrap
}
:is(.st-key-header, .st-key-about, [class*="st-key-doubts"]) button p {font-size: 0.875rem}
.st-key-about > :has([data-testid="stCaptionContainer"]) {order: -1}
.st-key-about:not(:has([data-testid="stCaptionContainer"])) {justify-content: end}
.st-key-headlines {gap: 0 1.4rem}
.st-key-headlines [data-testid="stMetricLabel"] {min-height: 0}
.st-key-headlines [data-testid="stMetricValue"] {padding: 0; line-height: 1.15}
[data-testid="stLayoutWrapper"]:has(> .st-key-unseen) {display: none}
.st-key-saved button {min-height: 1.8rem; padding-block: 0}
.st-key-saved p {font-size: 0.875rem}
.st-key-saved [data-testid="stAlertContainer"] {padding: 0.4rem 0.6rem}
.st-key-footer {margin-top: 2rem}

[class*="st-key-doubts"] {max-height: 6.2rem; overflow-y: auto}
[class*="st-key-doubts"] button {min-height: 1.55rem}
[data-testid="stMain"] [class*="st-key-doubts"] [data-testid="stAlertContainer"] {
  padding: 0.2rem 0.5rem
}
[class*="st-key-doubts"] [data-testid="stAlert"] p {
  display: -webkit-box; -webkit-box-orient: vertical; -webkit-line-clamp: 1; overflow: hidden;
  font-size: 0.875rem; line-height: 1.2rem
}
.st-key-doubts-2 [data-testid="stAlert"] p {-webkit-line-clamp: 2}
.st-key-doubts-3 [data-testid="stAlert"] p {-webkit-line-clamp: 3}

/* A place that is kept for messages and progress takes no room while it is empty. */
[data-testid="stLayoutWrapper"]:has(> [data-testid="stVerticalBlock"], > .st-key-about):not(
  :has([data-testid="stElementContainer"] > :not([data-testid="stEmpty"]), button, details)
) {display: none}
"""
PRESENTING = """
[data-testid="stHeader"], [data-testid="stSidebar"] {display: none}
[data-testid="stMainBlockContainer"] {padding-top: 1rem; max-width: none}
[data-testid="stWidgetLabel"] p {font-size: 1.2rem}
.st-key-takeaway p {font-size: 1.8rem; line-height: 1.3}
"""


def serve(script: str, options: Sequence[str]) -> None:
    """`streamlit run` in this process, which has warmed the cache."""
    cli.main(["run", script, *options], prog_name="streamlit")


def never_look_up_addresses() -> None:
    """Streamlit would ask a public service for this machine's address. No option stops that."""
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


def ignore_pages_folder() -> None:
    """A fresh server runs a deep-linked file of `pages/` without `app.py`."""
    PagesManager.uses_pages_directory = False


def session_id() -> str:
    """Streamlit gives a script no name for its visitor."""
    context = get_script_run_ctx(suppress_warning=True)
    return context.session_id if context else ""


def is_connected(session: str) -> bool:
    """Nothing tells a script that its visitor has left."""
    return runtime.exists() and runtime.get_instance().is_active_session(session)


def release_uploads(files: Iterable[UploadedFile]) -> None:
    """Streamlit would keep its copy of each in memory until the visitor leaves."""
    if context := get_script_run_ctx(suppress_warning=True):
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)  # type: ignore[attr-defined]
