"""Whatever a reader raises becomes one message, which says no more than is known."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import BadZipFile

from analysis.core.errors import UserError
from analysis.io.fences import check_reach


class Damaged(ValueError):
    """A file contradicts its own header or its format. The message is the evidence.

    For a sound file of a variant that is not read, a reader raises NotImplementedError.
    """


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """`kind` completes "cannot be read as"."""
    if not check_reach(path, path).exists():
        raise UserError(f"There is no file {path.name}. Check its name and its folder.")
    if path.is_file() and not path.stat().st_size:
        raise UserError(f"{path.name} is empty. Copy or export it again.")
    try:
        yield
    except UserError:
        raise
    except MemoryError as error:
        raise UserError(f"{path.name} does not fit in memory. Read a part of it.") from error
    except Exception as error:  # the readers of other libraries raise every kind
        # A visitor should not learn the server's folders.
        cause = re.sub(r"(?:[A-Z]:)?[/\\](?:[^\s'\"/\\]+[/\\])+", "", str(error)).strip()
        cause = cause[:200].rstrip(".") or type(error).__name__
        if isinstance(error, Damaged | BadZipFile | EOFError | zlib.error):
            what = f"is damaged or cut short ({cause}). Copy or export it again."
        elif isinstance(error, NotImplementedError):
            what = f"is a variant of {kind} that is not supported ({cause}). Export it as EDF."
        else:
            what = (
                f"cannot be read as {kind} ({cause}). It may be cut short, or a variant that is "
                "not supported. Copy it again, or export it in another format."
            )
        raise UserError(f"{path.name} {what}") from error
