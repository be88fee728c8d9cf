"""A result's cautions on its page: doubts in the open with their remedies, notes folded."""

from collections.abc import Callable, Sequence

import streamlit as st

from analysis.core.cautions import Caution, Remedy
from analysis.core.text import count, listing, markdown_text

NAMED = 6  # recordings, in a note
BRIEF = 24  # characters of a doubt's line that its recordings may take


def doubts(cautions: Sequence[Caution], apply: Callable[[Remedy], None]) -> None:
    """Each gets fewer lines the more there are, so that the figure stays in sight."""
    found = [caution for caution in cautions if caution.is_doubt]
    with st.container(key=f"doubts-{max(4 - len(found), 1)}", gap="xxsmall"):
        for number, caution in enumerate(found):
            names = ", ".join(caution.recordings)
            many = len(names) > BRIEF and len(caution.recordings) > 1
            brief = count(len(caution.recordings), "recording") if many else names
            with st.container(
                horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"
            ):
                # Not st.error, which is for what could not be done at all.
                st.warning(_markdown(caution, brief), icon=":material/warning:")
                _remedy(caution, f"doubt.{number}", apply)
                with st.popover("More", type="tertiary"):
                    st.markdown(_markdown(caution, names), width=480)


def notes(cautions: Sequence[Caution], apply: Callable[[Remedy], None]) -> None:
    if not (found := [caution for caution in cautions if not caution.is_doubt]):
        return
    menu = st.popover(count(len(found), "note"), type="tertiary")
    with menu, st.container(width=600):
        for number, caution in enumerate(found):
            st.markdown(_markdown(caution, listing(caution.recordings, NAMED)))
            _remedy(caution, f"note.{number}", apply)


def _markdown(caution: Caution, names: str) -> str:
    return (f"**{markdown_text(names)}:** " if names else "") + markdown_text(caution.message)


def _remedy(caution: Caution, key: str, apply: Callable[[Remedy], None]) -> None:
    if remedy := caution.remedy:
        help = "Makes this change and runs the method again."
        st.button(markdown_text(remedy.label), key=key, help=help, on_click=apply, args=(remedy,))
