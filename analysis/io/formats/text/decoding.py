"""Bytes to lines of text, however they were saved."""

import codecs
import gzip
import re
import zipfile
from datetime import datetime, time
from pathlib import Path

from analysis.core.errors import UserError
from analysis.core.text import listing
from analysis.io.limits import MAX_WHOLE_FILE_BYTES, check_whole_file
from analysis.io.options import MissingOption, control

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ODD = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": ""})


def decode(content: bytes, encoding: str = "auto") -> tuple[str, str]:
    """The text, and a note where its encoding had to be guessed."""
    if encoding != "auto":
        try:
            return content.decode(encoding), ""
        except (LookupError, UnicodeError) as error:
            raise UserError(
                f"The text cannot be read as {encoding!r}. Give one such as cp1252, or auto."
            ) from error
    head = content[:4096]
    wide = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    for name, half in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if not wide and half.count(0) > 0.8 * len(half) > 0:
            wide = name
    if wide:
        return content.decode(wide, errors="replace"), ""
    try:
        return content.decode("utf-8-sig"), ""
    except UnicodeDecodeError:
        guess = _legacy_encoding(content)
        note = (
            f"Some text is not UTF-8, and was read as {guess}. Overrule with {control('encoding')}."
        )
        return content.decode(guess, errors="replace"), note


def _legacy_encoding(content: bytes) -> str:
    as_utf8 = content[: 2**20].decode(errors="replace")
    if 2 * as_utf8.count("\ufffd") < sum(not letter.isascii() for letter in as_utf8):
        return "utf-8-sig"  # with a stray byte
    # A few accents say too little for a guess to beat the commonest code page.
    words = re.findall(rb"[\x80-\xff]{3,}[\x40-\xff]*", content[: 2**20])
    if words:
        from charset_normalizer import from_bytes

        common = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
        if best := from_bytes(b" ".join(words[:500]), cp_isolation=common).best():
            return best.encoding
    return "cp1252"


def is_excel(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(8)
    return head.startswith(b"\xd0\xcf\x11\xe0") or (
        head[:2] == b"PK" and "xls" in path.suffix.lower()
    )


def read_lines(path: Path, encoding: str = "auto", sheet: str = "auto") -> tuple[list[str], str]:
    """The lines of a text file, or the rows of a sheet with tabs; and a note."""
    check_whole_file(path)
    if is_excel(path):
        return _sheet_lines(path, sheet)
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        with gzip.open(path) as file:
            content = file.read(MAX_WHOLE_FILE_BYTES + 1)
        check_whole_file(path, len(content))
    text, note = decode(content, encoding)
    text = text.rstrip("\0\x1a")
    if re.search(r"[\0-\x08\x0e-\x19]", text[: 2**16]):
        raise UserError(
            f"{path.name} is neither text nor a format that EEG Lens knows. Export it as EDF, "
            "BrainVision, FIF or CSV."
        )
    text = text if text.isascii() else text.translate(_ODD)
    return re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n"), note


def _sheet_lines(path: Path, wanted: str) -> tuple[list[str], str]:
    import pandas as pd

    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as book:
            check_whole_file(path, sum(entry.file_size for entry in book.infolist()))
    read = pd.read_excel(path, sheet_name=None, header=None, dtype=object, na_filter=False)
    sheets = {str(name): sheet for name, sheet in read.items() if sheet.size}
    if not sheets:
        raise UserError(f"{path.name} has only empty sheets. Save it again with its table.")
    if wanted not in (*sheets, "auto"):
        raise MissingOption(
            f"{path.name} has no sheet {wanted!r}. Choose among {listing(sheets)}, "
            f"with {control('variable')}.",
            "variable",
        )
    name = max(sheets, key=lambda name: sheets[name].size) if wanted == "auto" else wanted
    lines = ["\t".join(map(_cell, row)) for row in sheets[name].itertuples(index=False)]
    return lines, f"Of several sheets, {name} was read." if len(sheets) > 1 else ""


def _cell(value: object) -> str:
    text = value.isoformat() if isinstance(value, datetime | time) else str(value)
    text = re.sub(r"\s", " ", text)
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
