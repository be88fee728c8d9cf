"""Work survives: a visitor arrives at their saved work, and every run saves what changed."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from analysis.core.errors import UserError
from analysis.workflow.study import Study
from dashboard import internals
from dashboard.state import folders, links, opening, saved_form, server
from dashboard.state.desks import Desk, cause
from dashboard.state.visitor import Visitor, recognise
from dashboard.state.workspace import Workspace, workspace

_OF_THE_CONNECTION = ("navigated", "arrived", "visitor")  # in the session's state


def visitor() -> Visitor | None:
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = recognise()
    return st.session_state["visitor"]


def attend(page: str) -> Workspace:
    """Before every page: the workspace, as the saved work and a link in the address make it."""
    who, space, session = visitor(), workspace(), internals.session_id()
    if who and not who.keeps_cookies:
        space.desk = None  # nothing would lead back to it
        if not ((path := folders.home(space.visitor).path) and path.exists()):
            space.visitor = session
    elif who and "arrived" not in st.session_state:
        space.visitor, space.desk = who.name, Desk(who.name)
    folders.attend(space.visitor, session, who.days if who and space.desk else 0)
    if "arrived" not in st.session_state:
        _arrive(page, space, who)
        st.session_state["arrived"] = True
    catch_up(space)
    if (space := workspace()).desk and who:
        who.greet(space.desk.name)
    return space


def _arrive(page: str, space: Workspace, who: Visitor | None) -> None:
    if not (who and (desk := space.desk) and (names := desk.names())):
        opening.open_offered()
        links.follow_address(page)
        return
    if who.reloaded is None:
        who.greet()
        st.stop()  # until the browser answers
    reloaded = who.reloaded and who.desk in names
    desk.name = who.desk if who.desk in names else desk.main
    if not reloaded and server.offer_digest():
        _turn_to_the_offer(space, desk)
    _load(space)
    if reloaded:  # the address is this tab's own, though another tab may have overtaken it
        links.follow_view(page)
        return
    had_work, study, before = space.has_work(), space.study, _work(space)
    links.follow_address(page)
    if had_work and _work(space) != before:
        desk.branch(main=False)
        space.from_link = True
        if space.study.files != study.files or space.awaited:
            space.notes = {}  # they speak of other data


def _work(space: Workspace) -> object:
    """All that a link can change, apart from what is in view."""
    settings = {name: one for name, one in space.settings.items() if one != type(one)()}
    # A link says nothing of the simulator where it names files.
    study = space.study
    if study.files:
        study = replace(study, example="", simulation=Study().simulation, example_edits={})
    attached = {name: one.to_bytes() for name, one in space.attachments.items()}
    return study, settings, attached, list(space.incoming), space.awaited and space.awaited.source


def _turn_to_the_offer(space: Workspace, desk: Desk) -> None:
    """`eeglens PATH` opens that path, or the work that was done on it before."""
    for name in dict.fromkeys([desk.name, desk.main, *desk.names()]):
        with suppress(UserError):
            if desk.read(name).get("offer") == server.offer_digest():
                desk.name, moved = name, name != desk.name
                if moved:
                    desk.make_main()
                return
    desk.branch(main=True)
    space.notify("EEG Lens was started on other files. See Other work for what you had.", "info")


def _load(space: Workspace) -> None:
    """Into a new workspace. A desk that cannot be read whole is left as it is."""
    desk = space.desk
    assert desk
    try:
        plain = desk.take()
        faults = saved_form.read(plain, space, saved_form.blank(()), own_machine=_is_own())
        desk.base = saved_form.write(space)
    except (UserError, OSError) as error:
        plain, faults = {}, [str(error) if isinstance(error, UserError) else cause(error)]
    if faults:
        space.notify(f"Not all of your saved work could be opened. {' '.join(faults)}")
        desk.branch(main=desk.name == desk.main)
    if not plain:
        opening.open_offered()


def _is_own() -> bool:
    return bool((who := visitor()) and who.own_machine)


def keep(space: Workspace) -> None:
    """Save what has changed. It draws nothing, so it also works while a run is being stopped."""
    if not (desk := space.desk) or desk.cleared:
        return
    try:
        mine = saved_form.write(space)
        desk.put(mine, saved_form.blank(mine["analyses"]))
    except (OSError, ValueError, TypeError, UserError) as error:
        if not desk.fault:
            space.notify(
                f"Your work could not be saved ({cause(error)}), so a reload may lose it. "
                "Share › Project keeps it in a file."
            )
        desk.fault = cause(error)
    else:
        desk.fault = ""


def catch_up(space: Workspace) -> bool:
    """Save, then take in what another tab has saved. Returns whether that changed anything."""
    if space.desk and space.desk.cleared:
        _load(new := _renewed())
        new.notify("You started afresh in another tab.", "info")
        return True
    keep(space)
    if not (desk := space.desk) or desk.fault or not desk.behind:
        return False
    before = desk.base or saved_form.blank(())
    with suppress(UserError, OSError):
        plain = desk.take() or saved_form.blank(())
        plain = {name: plain[name] for name in plain if name not in saved_form.OF_THE_TAB}
        for fault in saved_form.read(plain, space, before, own_machine=_is_own()):
            space.notify(fault)
        desk.base = saved_form.write(space)
    return desk.base != before


def go_to(name: str) -> None:
    """From a callback: leave this desk for another, where new tabs then open too."""
    space = _renewed()
    assert space.desk
    space.desk.name = name
    space.desk.make_main()
    _load(space)


def start_afresh() -> None:
    """From a callback: delete the visitor's uploads and all their saved work."""
    deleted = folders.home(workspace().visitor).clear()
    space = _renewed()
    opening.open_offered()
    if deleted:
        space.notify("Your uploads and your saved work are deleted.", "success")
    else:
        space.notify("Some of your files could not be deleted. Tell the host.", "error")


def _renewed() -> Workspace:
    old = workspace()
    for key in st.session_state.keys() - set(_OF_THE_CONNECTION):
        del st.session_state[key]
    st.query_params.clear()
    desk, old.desk = old.desk and Desk(old.visitor), None
    st.session_state["workspace"] = Workspace(old.visitor, desk=desk)
    return workspace()
