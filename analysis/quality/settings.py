"""The settings of the quality check."""

from analysis.core.settings import HIDDEN, MAIN, Settings, seed_setting, setting

LIMITS, PLANTING = "Other limits", "Plant faults"


class QualitySettings(Settings):
    """The method has no source paper, and so no `paper` preset."""

    noisy_threshold: float = setting(
        2.5,
        "Noisy from",
        "What the other channels cannot explain of a channel, over that of a usual one. Lower "
        "finds more.",
        unit="×",
        bounds=(1.2, 10),
        step=0.1,
        usual=(1.5, 6),
        group=MAIN,
    )
    interpolate: bool = setting(
        True,
        "Interpolate faulty channels",
        "By spherical splines, where there are positions. Otherwise they are marked bad.",
        group=MAIN,
    )
    mark_stretches: bool = setting(
        True, "Mark stretches beyond repair", "Every later step leaves them out.", group=MAIN
    )
    remove_hum: bool = setting(
        True, "Remove mains hum", "Where a line at 50 or 60 Hz is found.", group=MAIN
    )
    remove_heartbeat: bool = setting(
        True, "Remove heartbeat", "Where one is found, with or without an ECG channel.", group=MAIN
    )

    flat_threshold: float = setting(
        0.15,
        "Flat below",
        "A channel's size, over that of the larger channels.",
        unit="×",
        bounds=(0.01, 0.5),
        step=0.01,
        group=LIMITS,
    )
    pop_threshold: float = setting(
        7.0,
        "Pop from",
        "The height of a jump on one channel alone, in deviations of its usual jumps.",
        unit="SD",
        bounds=(3, 30),
        step=0.5,
        group=LIMITS,
    )
    bridge_threshold: float = setting(
        0.03,
        "Bridged below",
        "The variance of two channels' difference, over that of usual neighbours.",
        unit="×",
        bounds=(0, 0.3),
        step=0.01,
        zero="off",
        group=LIMITS,
    )
    swap_threshold: float = setting(
        1.0,
        "Swapped from",
        "How far exchanging two channels shortens the links between channels that go together, "
        "over one channel's links.",
        unit="×",
        bounds=(0.2, 10),
        step=0.1,
        usual=(0.2, 4),
        group=LIMITS,
    )
    stretch_threshold: float = setting(
        6.0,
        "Beyond repair from",
        "The median channel's size in one second, over its size in a calm one.",
        unit="×",
        bounds=(2, 30),
        step=0.5,
        group=LIMITS,
    )
    filter: bool = setting(
        True,
        "Judge above 1 Hz",
        "Turn off for data that is filtered already. The output is never filtered.",
        group=LIMITS,
    )

    add_faults: bool = setting(
        False,
        "Plant faults",
        "Adds faulty electrodes, hum, a heartbeat and a tug on the cables, so that the truth is "
        "known in your own EEG. They stay in the output, as far as they are not repaired.",
        group=PLANTING,
    )
    fault_size: float = setting(
        1.0,
        "Planted size",
        "Of the noise, pops, hum, heartbeat and tug, relative to their ordinary size.",
        unit="×",
        bounds=(0.1, 4),
        step=0.1,
        group=PLANTING,
    )
    seed: int = seed_setting()

    keep: tuple[str, ...] = setting(
        (),
        "Leave as it is",
        "Findings to overrule: a channel, `hum`, `heartbeat`, or a time within a stretch such as "
        "`42s`. Start with `RECORDING:` for one recording only.",
        group=HIDDEN,
    )
    repair: tuple[str, ...] = setting(
        (), "Repair", "Channels to repair whatever is found: `[RECORDING:]CHANNEL`.", group=HIDDEN
    )
    swap: tuple[str, ...] = setting(
        (),
        "Exchange",
        "Pairs of channels whose signals change places: `[RECORDING:]CHANNEL/CHANNEL`.",
        group=HIDDEN,
    )

    def limits(self) -> "QualitySettings":
        """Only what decides the findings, so that a change of repair repeats no search."""
        wanted = [name for name in self.specs() if name.endswith("_threshold") or name == "filter"]
        return QualitySettings(**{name: getattr(self, name) for name in wanted})
