"""Every lesson, in the order of a class: method by method, the algorithm and then its trap."""

from analysis.core.method import Lesson
from analysis.teaching import cases, forest, kmeans, sifting, unmixing
from analysis.teaching.walkthrough import Walkthrough
from analysis.workflow.methods import NAMES, get_method

AnyLesson = Lesson | Walkthrough


def lessons() -> dict[str, tuple[AnyLesson, tuple[str, ...]]]:
    """By slug, each with the methods that it is about."""
    stepped = (one.WALKTHROUGH for one in (kmeans, unmixing, cases, forest, sifting))
    found: list[tuple[AnyLesson, tuple[str, ...]]] = [(one, one.methods) for one in stepped]
    found += [(get_method(name).lesson, (name,)) for name in NAMES]
    return {pair[0].slug: pair for pair in sorted(found, key=lambda pair: pair[0].number)}
