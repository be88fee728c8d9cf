"""Quality: is this recording usable, and what would make it so?"""

from analysis.quality import METHOD
from dashboard.page import MethodPage
from dashboard.tabs.quality import TABS

MethodPage(METHOD).tabs(TABS)
