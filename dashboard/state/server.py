"""What one server does once, for all its visitors."""

import gc
import os
import threading
import time
from functools import cache
from pathlib import Path

from analysis.core import cache as step_cache
from analysis.core.digest import digest
from analysis.core.errors import UserError
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.offer import find_offer
from analysis.workflow.study import Analysis, File, Study
from dashboard import internals
from dashboard.state import folders

CACHE_MEGABYTES = float(os.environ.get("EEGLENS_CACHE_MB", 1500))


@cache
def prepare() -> None:
    internals.never_look_up_addresses()
    step_cache.resize(CACHE_MEGABYTES)
    folders.remove_abandoned()
    folders.remove_expired()
    threading.Thread(target=_keep_house, daemon=True).start()


def warm_up() -> None:
    """Compile the kernels and run each example, so that a page seldom has to wait for that."""
    for name in NAMES:
        analysis = Analysis(name, get_method(name).settings())
        analysis.run(Study(example=name).recordings()).headlines()


@cache
def offered() -> tuple[tuple[File, ...], Path | None]:
    """The recordings and the project given to `eeglens`: all that a visitor can open here."""
    return find_offer(os.environ.get("EEGLENS_OFFER", ""))


@cache
def offer_digest() -> str:
    """Tells whether saved work began on today's offer. Empty where there is none."""
    try:
        files, project = offered()
    except UserError:
        return ""
    return (
        digest((files, project, project and project.stat().st_mtime_ns)) if files or project else ""
    )


def _keep_house() -> None:
    started = time.time()
    while True:
        time.sleep(30)
        # Not later, as after a night's sleep the folders of another live server look old too.
        if time.time() - started < 2 * folders.GRACE_SECONDS:
            folders.remove_abandoned()
        folders.remove_leavers(internals.is_connected, time.monotonic())
        folders.remove_expired()
        step_cache.drop_idle()
        gc.collect()  # here, and not after every rerun as Streamlit would
