"""The figures of the report, in the order of the method's steps."""

from analysis.microstates.figures import clusters, dynamics, maps, peaks, spread
from analysis.microstates.result import MicrostateResult
from analysis.microstates.steps.alternatives import KMEANS, KMEDOIDS
from analysis.microstates.steps.dynamics import MEASURES
from analysis.result import Chart


def charts(result: MicrostateResult) -> list[Chart]:
    with_outliers = not result.settings.drop_outliers
    found = [
        peaks.gfp_trace(result, 0, 0.0, 5.0),
        peaks.peak_counts(result),
        spread.principal_components(result),
        spread.distances(result),
        *([] if result.fitted_to_template else [clusters.criteria(result)]),
        maps.microstate_maps(result),
    ]
    if result.states.template_names and not result.fitted_to_template:
        found.append(maps.template_match(result))
    found += [
        clusters.silhouettes(result, with_outliers),
        clusters.embedding(result, "PCA", "microstate", with_outliers),
        clusters.agreement(result, KMEANS, KMEDOIDS),
        dynamics.durations(result),
        dynamics.transitions(result),
        *(dynamics.conditions(result, measure) for measure in MEASURES),
    ]
    if truth := result.recovery:
        found += [maps.planted_maps(result, truth), maps.state_confusion(result, truth)]
    return found
