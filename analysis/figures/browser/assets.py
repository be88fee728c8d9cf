"""The files of `web/` as one script, which a page and an offline report can both hold inline."""

import json
import re
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

WEB = Path(__file__).with_name("web")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)


@cache
def script() -> str:
    """The modules in order, in one scope, so their top-level names must differ.

    It defines `MARKUP`, and the two ways in that web/hosts.js has.
    """
    modules = {path.name: path.read_text(encoding="utf-8") for path in sorted(WEB.glob("*.js"))}
    del modules["types.js"]  # comments alone
    order = TopologicalSorter({name: _IMPORT.findall(code) for name, code in modules.items()})
    code = "".join(_IMPORT.sub("", modules[name]) for name in order.static_order())
    style, body = ((WEB / f"browser.{x}").read_text(encoding="utf-8") for x in ("css", "html"))
    markup = json.dumps(f"<style>{style}</style>{body}")
    return f"const MARKUP = {markup};\n" + re.sub(r"(?m)^export ", "", code)
