"""Users' text stays text: in figures, Markdown, spreadsheets and file names."""

import html
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def readable(text: object) -> str:
    """A file's name may hold bytes that are not UTF-8, which no output takes. Most are Latin-1."""
    return re.sub("[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00), str(text))


def plotly_text(text: object) -> str:
    """Plotly reads tags, `%{…}` templates and `$…$` in titles, names and hover text."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def markdown_text(text: object) -> str:
    """Escape Markdown, and break what Streamlit would still turn into a link or an emoji."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", readable(text))
    return re.sub(r"(\\:(?=\S)|\\@|www(?=\\\.))", "\\1\u2060", escaped)


def cell_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def from_cell_text(text: str) -> str:
    """Undo `cell_text`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_bytes(table: pd.DataFrame, separator: str = ",") -> bytes:
    safe = table.rename(columns=cell_text)
    for i, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(i, safe.iloc[:, i].astype(object).map(cell_text))
    return safe.to_csv(index=False, sep=separator, lineterminator="\n").encode()


def file_stem(text: str, most: int = 150) -> str:
    """A name that is safe as part of a file name on any system."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", readable(text)).strip(". ")[:most] or "recording"


def unique(names: Iterable[str], pattern: str = "{} ({})") -> list[str]:
    """Number the repeats: a, a → a, a (2)."""
    taken: dict[str, str] = {}
    for name in names:
        candidate, n = name, 1
        while candidate.casefold() in taken:
            n += 1
            candidate = pattern.format(name, n)
        taken[candidate.casefold()] = candidate
    return list(taken.values())


def listing(names: Iterable[object], most: int = 8) -> str:
    """`a, b, c and 4 more`."""
    words = [str(name) for name in names]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"
