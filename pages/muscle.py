"""Muscle artifacts: the steps that ran, then those of the paper that were left out."""

from analysis.muscle import METHOD
from dashboard.page import MethodPage
from dashboard.tabs.muscle import layout

page = MethodPage(METHOD)
tabs, formerly = layout(page.settings)
page.tabs(tabs, first="Before and after", formerly=formerly)
