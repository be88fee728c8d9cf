"""One recording's place in a study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self


class _Columns(NamedTuple):
    file: Path
    subject: str = ""
    condition: str = ""
    labels: Path | None = None


class StudyRow(_Columns):
    """Unpacks as (file, subject, condition, labels). `group` and `covariates` go by name."""

    group: str
    covariates: dict[str, float]

    def __new__(
        cls,
        file: Path,
        subject: str = "",
        condition: str = "",
        labels: Path | None = None,
        *,
        group: str = "",
        covariates: Mapping[str, float] | None = None,
    ) -> Self:
        row = super().__new__(cls, file, subject, condition, labels)
        row.group, row.covariates = group, dict(covariates or {})
        return row

    @property
    def design(self) -> dict[str, Any]:
        """The arguments of `edit` that give a recording this place."""
        return {"subject": self.subject, "condition": self.condition, **vars(self)}

    def _replace(self, /, **changes: Any) -> Self:
        return type(self)(**self._asdict() | vars(self) | changes)
