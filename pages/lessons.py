"""The course: each algorithm step by step, and an experiment on its trap. Each has its own link."""

from dashboard.shell import start_page
from dashboard.tabs import lessons

start_page()
lessons.follow_link()
lessons.show_lesson(lessons.choose())
