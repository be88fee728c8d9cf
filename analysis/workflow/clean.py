"""From raw to clean EEG in one step: quality, then eyes, then muscle."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any, cast

from pydantic import create_model

from analysis.cleaning import CleaningResult
from analysis.core.cautions import Caution, doubt, gather
from analysis.core.errors import UserError
from analysis.core.method import Method
from analysis.core.recording import Recording
from analysis.core.settings import Settings, Value, filter_setting, seed_setting
from analysis.io import as_recordings
from analysis.workflow.clean_result import CleanResult
from analysis.workflow.methods import CHAIN, NAMES, get_method

__all__ = ["METHOD", "CleanResult", "CleanSettings", "run"]

SHARED = ("filter", "seed")


def _settings_class() -> type[Settings]:
    """Every step's settings under its name, as in `ocular_threshold`."""
    fields: dict[str, Any] = {"filter": (bool, filter_setting()), "seed": (int, seed_setting())}
    paper: dict[str, Value] = {}
    for step in CHAIN:
        kind = get_method(step).settings
        for name, field in kind.model_fields.items():
            if name not in SHARED:
                fields[f"{step}_{name}"] = field.annotation, (own := copy(field))
                own.title = f"{NAMES[step]}: {field.title}"
        paper |= {f"{step}_{name}": x for name, x in kind.paper.items() if name not in SHARED}
    made = create_model("CleanSettings", __base__=Settings, __module__=__name__, **fields)
    made.paper = paper
    return made


CleanSettings = _settings_class()


def run(recordings: object, settings: Settings | None = None) -> CleanResult:
    """Repair recordings, and remove their eye and muscle artifacts. The output is not filtered.

    A step that cannot run on a recording leaves it as it is, and raises a doubt.
    """
    settings = settings or CleanSettings()
    own = {step: _of_step(step, settings) for step in CHAIN}
    originals = as_recordings(recordings)
    now = {one.name: one for one in originals}
    steps: dict[str, CleaningResult] = {}
    cautions: list[Caution] = []
    for step in CHAIN:
        result, refusals = _on_those_it_can(step, own[step], list(now.values()))
        if result:
            steps[step] = result
            now |= {one.name: one for one in result.cleaned}
            cautions += [_for_chain(step, caution) for caution in result.cautions]
        cautions += refusals
    if not steps:
        raise UserError(str(cautions[0].message))
    return CleanResult(
        settings=settings,
        cautions=gather(cautions),
        originals=originals,
        cleaned=tuple(now.values()),
        steps=steps,
    )


def _of_step(step: str, settings: Settings) -> Settings:
    kind = get_method(step).settings
    names = {name: name if name in SHARED else f"{step}_{name}" for name in kind.specs()}
    return kind(**{name: getattr(settings, ours) for name, ours in names.items()})


def _on_those_it_can(
    step: str, settings: Settings, recordings: Sequence[Recording]
) -> tuple[CleaningResult | None, list[Caution]]:
    def attempt(some: Sequence[Recording]) -> CleaningResult | UserError:
        try:
            return cast(CleaningResult, get_method(step).run(some, settings))
        except UserError as error:
            return error

    if not isinstance(result := attempt(recordings), UserError):
        return result, []
    errors = {r.name: x for r in recordings if isinstance(x := attempt([r]), UserError)}
    if not errors:
        raise result
    refusals = [doubt(f"{NAMES[step]} could not run. {x}", name) for name, x in errors.items()]
    others = [one for one in recordings if one.name not in errors]
    return _on_those_it_can(step, settings, others)[0] if others else None, refusals


def _for_chain(step: str, caution: Caution) -> Caution:
    """With its remedy in the chain's settings. A cleaning that it asks for is part of this one."""
    if not (remedy := caution.remedy) or remedy.clean:
        return replace(caution, remedy=None)
    settings = {k if k in SHARED else f"{step}_{k}": x for k, x in remedy.settings.items()}
    return replace(caution, remedy=replace(remedy, settings=settings))


METHOD = Method(
    name="clean",
    title="Cleaning",
    sentence="Repairs channels, hum and heartbeat, and then removes eye and muscle artifacts.",
    settings=CleanSettings,
    run=run,
    example=get_method(CHAIN[0]).example,
    lesson=get_method(CHAIN[0]).lesson,
    cleans=True,
)
