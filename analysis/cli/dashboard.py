"""`eeglens [PATH...]`: start the dashboard, in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

from analysis.cli.options import Reading
from analysis.core.errors import UserError


def run(
    reading: Reading, paths: list[Path] | None, port: int | None, address: str, no_browser: bool
) -> None:
    for path in paths or ():
        if not path.exists():
            raise UserError(
                f"{path} is neither a file, a folder nor a command. Check the path, or see "
                "`eeglens --help` for the commands."
            )
    offer = ""
    if paths:
        from analysis.workflow.offer import find_offer, offer_text

        offer = offer_text(paths, reading.values(), reading.labels, reading.positions)
        find_offer(offer)  # a mistake should show here, and not only in the browser
    # -P: a folder called `analysis` or `dashboard` where the user stands must not be imported.
    command = [sys.executable, "-P", "-m", "dashboard", f"--server.address={address}"]
    command += [f"--server.port={port}"] if port else []
    command += ["--server.headless=true"] if no_browser else []
    # glibc would give each thread a heap of its own, and each heap keeps what it has freed.
    environment = {"MALLOC_ARENA_MAX": "2", **os.environ, "EEGLENS_OFFER": offer}
    if os.name == "posix":  # so that signals reach the server itself
        os.execve(sys.executable, command, environment)
    sys.exit(subprocess.call(command, env=environment))
