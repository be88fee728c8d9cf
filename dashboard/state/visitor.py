"""Who is here: a token in a cookie, and for how long their work is kept."""

import hashlib
import os
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

import streamlit as st

from analysis.core.errors import UserError

OWN_DAYS = 7
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_OF_A_PROXY = ("forwarded", "x-forwarded-", "x-real-ip", "via")
_TOKEN = re.compile(r"[\w-]{43}", re.ASCII)  # 32 random bytes


def is_own_machine(ip_address: str | None, headers: Mapping[str, str], port: int) -> bool:
    """A proxy on this machine connects from here too, but the browser asked for another address."""
    headers = {name.lower(): value for name, value in headers.items()}
    if ip_address or any(name.startswith(_OF_A_PROXY) for name in headers):
        return False
    try:
        asked = urlsplit(headers.get("origin", "")), urlsplit(f"//{headers.get('host', '')}")
        return all(one.hostname in _LOOPBACK and (one.port or 80) == port for one in asked)
    except ValueError:
        return False


def days_kept(own_machine: bool) -> float:
    if not (text := os.environ.get("EEGLENS_KEEP_DAYS", "").strip()):
        return OWN_DAYS if own_machine else 0
    if not re.fullmatch(r"\d*\.?\d+", text) or float(text) > 365:
        raise UserError(f"EEGLENS_KEEP_DAYS must be a number of days from 0 to 365; got {text!r}.")
    return float(text)


@dataclass
class Visitor:
    """In one browser tab."""

    token: str = field(repr=False)
    own_machine: bool
    days: float
    question: str = field(default_factory=lambda: uuid4().hex)  # new with each connection
    desk: str = ""  # at which this tab was before, as the browser answers
    reloaded: bool | None = None  # None until it has answered
    keeps_cookies: bool = True

    @property
    def name(self) -> str:
        """Of their folder. A path may reach a message or a log, and gives no token away."""
        return hashlib.sha256(f"{bool(self.days)} {self.token}".encode()).hexdigest()[:32]

    def greet(self, desk: str = "") -> None:
        """Hand the browser its token and its desk; without one, ask where it was."""

        def answered() -> None:
            # Streamlit may call this once more after the greeting has left the page.
            if answer := st.session_state.get("greeting", {}).get("answer"):
                self.keeps_cookies = bool(answer.get("cookies"))
                self.desk, self.reloaded = str(answer.get("desk")), bool(answer.get("reloaded"))

        data = {"cookie": _cookie(self.days), "token": self.token, "lasting": bool(self.days)}
        data |= {"desk": desk, "question": self.question}
        with st.container(key="unseen"):
            _greeting()(key="greeting", data=data, on_answer_change=answered)


@cache
def _greeting() -> Any:
    script = Path(__file__).with_name("greeting.js").read_text(encoding="utf-8")
    return st.components.v2.component("greeting", js=script)


def _cookie(days: float) -> str:
    return "eeglens" if days else "eeglens_visit"


def recognise() -> Visitor | None:
    """None for what is no browser, and so could keep no token."""
    context = st.context
    if "origin" not in context.headers:
        return None
    own = is_own_machine(context.ip_address, context.headers, st.get_option("server.port"))
    days = days_kept(own)
    token = context.cookies.get(_cookie(days), "")
    return Visitor(token if _TOKEN.fullmatch(token) else secrets.token_urlsafe(32), own, days)
