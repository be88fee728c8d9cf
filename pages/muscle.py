"""Muscle artifacts: TDSEP, BSS-CCA, a random forest and removal."""

from analysis.muscle import METHOD
from dashboard.page import MethodPage
from dashboard.tabs import muscle

MethodPage(METHOD).tabs(
    {
        "Eyes (TDSEP)": muscle.eyes,
        "Components": muscle.components,
        "Labels": muscle.windows,
        "Classifier": muscle.classifier,
        "Before and after": muscle.before_and_after,
        "Spectra and fit": muscle.fit,
    },
    first="Before and after",
)
