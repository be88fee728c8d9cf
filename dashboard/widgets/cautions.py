"""A result's cautions on its page: doubts in the open with their remedies, notes folded."""

from collections.abc import Callable, Sequence

import streamlit as st

from analysis.core.cautions import Caution, Remedy
from analysis.core.text import count, listing, markdown_text

NAMED = 6  # recordings; the rest are a click away


def doubts(cautions: Sequence[Caution], apply: Callable[[Remedy], None]) -> None:
    for number, caution in enumerate(c for c in cautions if c.is_doubt):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            # Not st.error, which is for what could not be done at all.
            st.warning(_markdown(caution), icon=":material/warning:")
            if len(caution.recordings) > NAMED:
                with st.popover("Which?", help="All the recordings that this is about."):
                    st.markdown(markdown_text(", ".join(caution.recordings)))
            _remedy(caution, f"doubt.{number}", apply)


def notes(cautions: Sequence[Caution], apply: Callable[[Remedy], None]) -> None:
    if not (found := [caution for caution in cautions if not caution.is_doubt]):
        return
    with st.expander(f"{count(len(found), 'note')} on this result", icon=":material/info:"):
        for number, caution in enumerate(found):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(_markdown(caution), width="stretch")
                _remedy(caution, f"note.{number}", apply)


def _markdown(caution: Caution) -> str:
    names = markdown_text(listing(caution.recordings, NAMED))
    return (f"**{names}:** " if names else "") + markdown_text(caution.message)


def _remedy(caution: Caution, key: str, apply: Callable[[Remedy], None]) -> None:
    if remedy := caution.remedy:
        help = "Makes this change and runs the method again."
        st.button(markdown_text(remedy.label), key=key, help=help, on_click=apply, args=(remedy,))
