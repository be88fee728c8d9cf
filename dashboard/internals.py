"""Every use of Streamlit beyond its public interface, each with its reason.

`tests/dashboard/test_internals.py` tries them all. Run it before raising the bound on Streamlit.
"""

from collections.abc import Iterable, Sequence

from streamlit import net_util, runtime
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.typing import UploadedFile
from streamlit.web import cli

# The theme has no setting for spacing.
STYLE = """
[data-testid="stMainBlockContainer"] {padding: 4.2rem 2.5rem 4rem; max-width: 1500px}
[data-testid="stSidebarContent"] [data-testid="stVerticalBlock"] {gap: 0.6rem}
[data-testid="stCaptionContainer"] {opacity: 0.8}
/* A place that is kept for messages and progress takes no room while it is empty. */
[data-testid="stLayoutWrapper"]:has(> [data-testid="stVerticalBlock"]):not(
  :has([data-testid="stElementContainer"] > :not([data-testid="stEmpty"]), button, details)
) {display: none}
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
