"""Whatever a reader raises on a damaged file becomes one message."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from analysis.core.errors import UserError
from analysis.io.fences import check_reach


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
        raise UserError(
            f"{path.name} cannot be read as {kind}: it is damaged, cut short or of another format "
            f"({cause[:200] or type(error).__name__}). Copy or export it again."
        ) from error
