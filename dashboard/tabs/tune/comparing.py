"""A pinned run beside the current one, or the paper's preset beside the recommended one."""

from dataclasses import replace

import streamlit as st

from analysis.tuning.comparison import Pin, number_differences, setting_differences
from analysis.workflow.study import Analysis, Study
from dashboard.state.workspace import workspace
from dashboard.widgets.display import message, show, table


def _pin(study: Study, analysis: Analysis) -> Pin:
    return Pin.of(study, analysis, analysis.run(workspace().recordings(study)))


def pinned_tab(study: Study, analysis: Analysis) -> None:
    pins, current = workspace().pins, _pin(study, analysis)
    help = "Keep this run to compare later ones with. The method's page has the same button."
    if st.button("Pin the current run", icon=":material/keep:", help=help):
        pins[analysis.method] = current
    pins.setdefault(analysis.method, current)
    _compare({"pinned": pins[analysis.method], "current": current})


def presets_tab(study: Study, analysis: Analysis) -> None:
    pins = {
        name: _pin(study, replace(analysis, settings=analysis.settings.with_preset(name)))
        for name in ("paper", "recommended")
    }
    _compare(pins)


def _compare(pins: dict[str, Pin]) -> None:
    numbers, settings = st.columns([8, 7], gap="medium")
    with numbers:
        st.markdown("#### Numbers", anchors=False)
        table(number_differences(pins))
    with settings:
        st.markdown("#### What differs", anchors=False)
        if len(differences := setting_differences(pins)):
            table(differences)
        else:
            message("Nothing yet. Change a setting in the sidebar, and see what it does.", "info")
    for column, (name, pin) in zip(st.columns(2, gap="large"), pins.items(), strict=True):
        with column:
            title = f"{name.capitalize()}: {pin.chart.title}".removesuffix(": ")
            show(replace(pin.chart, title=title), f"tune.{name}")
