"""However a command fails for a reason outside the program, it ends with one message."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from analysis.core.errors import UserError

USAGE_ERROR, INTERRUPTED = 2, 130


@contextmanager
def one_message() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print("Stopped. What was saved is whole, and a batch goes on from there.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    except UserError as error:
        from analysis.cli.console import say  # slow to import, and help should be quick

        say(f"Error: {error}")
        sys.exit(USAGE_ERROR)
    except MemoryError:
        _fail(
            "There is not enough memory. Give fewer recordings at a time, as `eeglens batch` "
            "does, or a part of each with --read stop_s=SECONDS."
        )
    except BrokenPipeError:  # as in `| head`, which Typer ends quietly
        raise
    except OSError as error:
        where = f": {error.filename}" if error.filename else ""
        _fail(f"{error.strerror or error}{where}. Check the disk's room and your permissions.")


def _fail(message: str) -> NoReturn:
    """Imports nothing, for which there may be no room."""
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(USAGE_ERROR)
