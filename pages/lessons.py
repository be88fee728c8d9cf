"""Short guided experiments, one from each method. Each has its own link."""

from dashboard.shell import start_page
from dashboard.tabs import lessons

start_page()
lessons.follow_link()
lessons.show_lesson(lessons.choose())
