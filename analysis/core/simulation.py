"""The settings of every method's simulated example."""

from analysis.core.settings import MAIN, Settings, seed_setting, setting


class Simulation(Settings):
    """How hard the example is."""

    noise: float = setting(
        1.0,
        "Noise",
        "The background and sensor noise, relative to an ordinary recording.",
        unit="×",
        bounds=(0.1, 4),
        step=0.1,
        group=MAIN,
    )
    artifact_size: float = setting(
        1.0,
        "Artifact size",
        "Planted artifacts, relative to their ordinary size.",
        unit="×",
        bounds=(0, 4),
        step=0.1,
        group=MAIN,
    )
    n_channels: int = setting(
        19, "Channels", "EEG electrodes; 19 are the 10-20 system.", bounds=(4, 64), group=MAIN
    )
    n_subjects: int = setting(
        0,
        "Subjects",
        "Simulated people. Auto is the number that suits the method.",
        bounds=(0, 24),
        zero="auto",
        group=MAIN,
    )
    seed: int = seed_setting()
