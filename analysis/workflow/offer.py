"""The recordings and the project that `eeglens PATH...` hands to its server."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from analysis.io import guess_study
from analysis.workflow.study import File


def offer_text(
    paths: Sequence[Path],
    options: Mapping[str, object],
    labels: Path | None,
    positions: Path | None,
) -> str:
    given = {"paths": paths, "options": options, "labels": labels, "positions": positions}
    return json.dumps(given, default=lambda path: str(path.absolute()))


def find_offer(text: str) -> tuple[tuple[File, ...], Path | None]:
    offer = json.loads(text or "{}")
    paths = [Path(path) for path in offer.get("paths", [])]
    projects = [path for path in paths if path.suffix.lower() == ".eeglens"]
    others = [path for path in paths if path not in projects]
    sidecars = {name: Path(offer[name]) for name in ("labels", "positions") if offer.get(name)}
    rows = guess_study(others) if others else ()
    files = tuple(File.of(row).overruled(offer.get("options", {}), **sidecars) for row in rows)
    return files, projects[0] if projects else None
