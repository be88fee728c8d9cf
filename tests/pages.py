"""Pages run without a browser."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from analysis.io import guess_study
from analysis.workflow.study import File, Study
from dashboard.state.workspace import Workspace

APP = Path(__file__).resolve().parents[1] / "app.py"


def study_of(*paths):
    return Study(tuple(File.of(row) for row in guess_study(paths)))


def open_page(name, study=None, *, query=None, **workspace):
    """`workspace` takes `settings` and `attachments`, each by method."""
    app = AppTest.from_file(str(APP), default_timeout=300)
    app.session_state["workspace"] = Workspace("test", study or Study(), **workspace)
    app.query_params.update(query or {})
    if name != "home":
        app.switch_page(f"pages/{name}.py")
    return checked(app.run())


def checked(app):
    assert not app.exception, "\n".join([app.exception[0].message, *app.exception[0].stack_trace])
    return app


def open_tab(app, name, label):
    app.session_state["workspace"].tabs[name] = label
    return checked(app.run())


def each_tab(app, name):
    """Opens each of the page's tabs in turn, and yields its label."""
    for label in [tab.label for tab in app.main.tabs]:
        if app.session_state["workspace"].in_view.get(name) != label:
            open_tab(app, name, label)
        yield label


def popovers(app):
    """By label."""
    return {one.proto.popover.label: one for one in app.main.get("popover")}


def texts(app):
    """The page's messages, without Markdown's escapes."""
    messages = [*app.error, *app.warning, *app.info, *app.success]
    return " ".join(m.value for m in messages).replace("\\", "").replace("\u2060", "")
