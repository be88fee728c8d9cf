"""What one server does once, for all its visitors."""

import gc
import os
import shutil
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from analysis.core import cache as step_cache
from analysis.io.fences import fence
from analysis.workflow.methods import NAMES, get_method
from analysis.workflow.offer import find_offer
from analysis.workflow.study import Analysis, File, Study
from dashboard import internals

CACHE_MEGABYTES = float(os.environ.get("EEGLENS_CACHE_MB", 1500))
GRACE_SECONDS = 150  # a little longer than Streamlit waits for a visitor to reconnect
_PREFIX = "eeglens-uploads-"

_folders: dict[str, TemporaryDirectory[str]] = {}  # by visitor
_last_seen: dict[str, float] = {}


@cache
def prepare() -> None:
    internals.never_look_up_addresses()
    step_cache.resize(CACHE_MEGABYTES)
    remove_abandoned()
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


def private_folder(visitor: str) -> Path:
    """Where one visitor's uploads stay until they leave."""
    if visitor not in _folders:
        _last_seen[visitor] = time.monotonic()
        _folders[visitor] = TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True)
        fence(Path(_folders[visitor].name))
    return Path(_folders[visitor].name)


def remove_leavers(present: set[str], now: float) -> None:
    for visitor in list(_folders):
        if visitor in present:
            _last_seen[visitor] = now
        elif now - _last_seen[visitor] > GRACE_SECONDS:
            _folders.pop(visitor).cleanup()
            del _last_seen[visitor]
    for folder in list(_folders.values()):
        with suppress(OSError):
            os.utime(folder.name)  # tells a server that starts that these are still looked after


def remove_abandoned() -> None:
    """The uploads of a server that was killed: nobody has touched their folder since."""
    own = {folder.name for folder in list(_folders.values())}
    for folder in Path(gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if str(folder) not in own and time.time() - folder.lstat().st_mtime > GRACE_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)  # which follows no link


def _keep_house() -> None:
    started = time.time()
    while True:
        time.sleep(30)
        # Not later, as after a night's sleep the folders of another live server look old too.
        if time.time() - started < 2 * GRACE_SECONDS:
            remove_abandoned()
        remove_leavers(set(filter(internals.is_connected, list(_folders))), time.monotonic())
        step_cache.drop_idle()
        gc.collect()  # here, and not after every rerun as Streamlit would
