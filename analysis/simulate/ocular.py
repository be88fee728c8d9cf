"""Blinks, saccades and smooth pursuit, with the EOG channels that record them."""

from dataclasses import replace

import numpy as np
from scipy import signal

from analysis.core.arrays import Array
from analysis.core.electrodes import on_sphere, placed
from analysis.core.errors import UserError
from analysis.core.recording import Annotation, Channel, Recording, Truth
from analysis.core.simulation import Simulation
from analysis.core.text import listing
from analysis.simulate.background import resting_signals, simulate_rest

__all__ = ["KINDS", "TASKS", "add_eye_artifacts", "example", "simulate_eyes"]

KINDS = ("eye movement", "blink", "saccade")
TASKS = ("free", "blinks", "saccades", "pursuit")

_EYES = np.array([[-0.33, 0.8, -0.15], [0.33, 0.8, -0.15]])  # with the scalp at radius 1
# Above and below the left eye; beside the right eye and the left.
_EOG_SITES = np.array(
    [[-0.33, 0.92, 0.2], [-0.33, 0.85, -0.5], [0.75, 0.6, -0.1], [-0.75, 0.6, -0.1]]
)
_FP1, _F8 = np.array([[-0.29, 0.9, 0.31]]), np.array([[0.77, 0.56, 0.31]])


def example(simulation: Simulation) -> list[Recording]:
    """One person behaving freely, then one on each of the three tasks, and so on."""
    return [
        simulate_eyes(simulation, task=TASKS[i % len(TASKS)], subject=i + 1)
        for i in range(simulation.n_subjects or len(TASKS))
    ]


def simulate_eyes(
    simulation: Simulation | None = None,
    *,
    task: str = "free",
    subject: int = 1,
    duration: float = 60.0,
    sfreq: float = 200.0,
    eog: bool = True,
) -> Recording:
    """One simulated person's EEG on one of `TASKS`, with vertical and horizontal EOG."""
    simulation = simulation or Simulation()
    rest = simulate_rest(simulation, subject=subject, duration=duration, sfreq=sfreq)
    rng = np.random.default_rng([simulation.seed, subject, 1])
    if eog:
        sites = resting_signals(
            on_sphere(_EOG_SITES), rest.n_samples, sfreq, rng, noise=simulation.noise
        )
        data = np.vstack([rest.data, sites[::2] - sites[1::2]])
        leads = tuple(Channel(name, name, "eog") for name in ("VEOG", "HEOG"))
        rest = replace(rest, data=data, channels=rest.channels + leads, truth=Truth(clean=data))
    planted = add_eye_artifacts(
        rest, task=task, size=simulation.artifact_size, seed=int(rng.integers(2**31))
    )
    return replace(planted, name=f"{rest.name}-{task}", condition=task)


def add_eye_artifacts(
    recording: Recording,
    *,
    task: str = "free",
    size: float = 1.0,
    seed: int = 0,
    sites: Array | None = None,
) -> Recording:
    """Plant eye activity in any recording with electrode positions, and add it to the truth.

    `task` is one of `TASKS`, or "flutter" for blinking without a pause. `sites` are unit
    vectors, (channels, 3), for a cap that does not sit where its positions say.
    """
    if task not in (tasks := (*TASKS, "flutter")):
        raise UserError(f"The task must be one of {', '.join(tasks)}; got {task!r}.")
    rng = np.random.default_rng(seed)
    maps = _eye_maps(recording, sites, rng)
    courses, events = _behaviour(task, recording.n_samples, recording.sfreq, rng)
    # The amplifier's high-pass lets a held gaze decay.
    amplifier = signal.butter(1, rng.uniform(0.1, 0.5), "highpass", fs=recording.sfreq)
    truth = recording.truth or Truth()
    data, artifacts = recording.data, dict(truth.artifacts)
    for kind, course in courses.items():
        planted = size * maps @ signal.lfilter(*amplifier, course)
        planted[:, recording.bad_mask] = 0
        data = data + planted
        artifacts[kind] = artifacts.get(kind, 0) + planted
    truth = replace(
        truth,
        clean=recording.data if truth.clean is None else truth.clean,
        artifacts=artifacts,
        events=tuple(sorted([*truth.events, *(events if size else ())])),
    )
    return replace(recording, data=data, truth=truth)


def eye_fields(sites: Array, moment: Array, falloff: float, eyes: Array = _EYES) -> Array:
    """(sites, 2): the potential of a dipole in each eye, at unit vectors."""
    offset = sites[:, None] - eyes
    return offset @ moment / np.linalg.norm(offset, axis=2).clip(min=0.3) ** (falloff + 1)


def _eye_maps(recording: Recording, sites: Array | None, rng: np.random.Generator) -> Array:
    """(channels, 3) in µV: a full blink, a degree of gaze to the right, and a degree upwards."""
    eeg = np.array([channel.type == "eeg" for channel in recording.channels])
    known = eeg & placed(recording.positions)
    if missing := [recording.names[row] for row in recording.indices() if not known[row]]:
        raise UserError(
            f"Eye artifacts can be added only to electrodes with positions, and {recording.name} "
            f"has none for {listing(missing)}. Load positions or mark these channels as bad."
        )
    electrodes = recording.directions[known] if sites is None else sites[known]
    eyes = _EYES + rng.normal(0, 0.025, (2, 3))
    strength = np.exp(rng.normal(0, 0.08, 2))
    falloff = rng.uniform(1.2, 1.9)  # 2 in an endless conductor; the head spreads the field

    def field(sites: Array, moment: Array, power: float) -> Array:
        return eye_fields(sites, moment, power, eyes) @ strength

    # The lid slides over the positive cornea, so a blink points forwards and stays more frontal.
    sources = [
        (np.array([0, rng.uniform(0.1, 0.5), 1]), falloff + 0.2, _FP1, rng.uniform(90, 220)),
        (np.array([1.0, 0, 0]), falloff, _F8, rng.uniform(2.5, 4.5)),
        (np.array([0, rng.uniform(-0.1, 0.1), 1]), falloff - 0.2, _FP1, rng.uniform(3, 5)),
    ]
    maps = np.zeros((len(recording.channels), 3))
    by_name = np.argsort(np.argsort(np.array(recording.names)[known]))
    uneven = rng.normal(0, rng.uniform(0.05, 0.25), len(by_name))[by_name]
    for column, (moment, power, site, microvolts) in enumerate(sources):
        gain = microvolts / field(site, moment, power)[0]
        maps[known, column] = gain * field(electrodes, moment, power)
        # No head is a sphere, and no electrode sits just where it should.
        maps[known, column] *= np.exp(uneven)
        around = gain * field(_EOG_SITES, moment, power)
        for row in recording.indices("eog"):
            name = recording.names[row].upper()
            first = 2 if name.startswith("H") or name.endswith("H") else 0
            maps[row, column] = around[first] - around[first + 1]
    return maps


def _behaviour(
    task: str, n_samples: int, sfreq: float, rng: np.random.Generator
) -> tuple[dict[str, Array], list[Annotation]]:
    """Each kind's (3, samples) lid closure and gaze in degrees, and the events."""
    courses = {kind: np.zeros((3, n_samples)) for kind in KINDS}
    events = []

    def plant(kind: str, onset: float, shape: Array) -> None:
        first = round(onset * sfreq)
        if first + shape.shape[1] <= n_samples:
            courses[kind][:, first : first + shape.shape[1]] += shape
            events.append(Annotation(first / sfreq, shape.shape[1] / sfreq, kind))

    duration = n_samples / sfreq
    # On a task, people hold their blinks back.
    pauses = {"blinks": 2.0, "free": rng.uniform(2.5, 6), "flutter": rng.uniform(0.6, 1.2)}
    pause = pauses.get(task, 15.0)
    width, time = rng.uniform(0.3, 0.5), rng.uniform(0.2, pause)
    while time < duration:
        plant("blink", time, _blink(rng, width, sfreq))
        time += rng.normal(pause, 0.2) if task == "blinks" else 0.4 + rng.exponential(pause - 0.4)

    gaze, time = np.zeros(2), rng.uniform(0.5, 2)
    while time < duration and task not in ("blinks", "flutter"):
        if task == "pursuit" or (task == "free" and rng.random() < 0.15):
            seconds = min(rng.uniform(6, 12) if task == "pursuit" else 5, duration - time - 0.1)
            if seconds > 2:
                plant("eye movement", time, _pursuit(rng, seconds, sfreq))
            time += max(seconds, 0) + rng.uniform(1, 3)
        else:
            target = rng.uniform(-1, 1, 2) * ([20, 12] if task == "saccades" else [15, 7])
            plant("saccade", time, _saccade(target - gaze, sfreq))
            gaze = target
            time += rng.normal(2, 0.1) if task == "saccades" else 0.3 + rng.exponential(3)
    courses["saccade"] = courses["saccade"].cumsum(axis=1)  # planted as velocity: the gaze is held
    return courses, events


def _blink(rng: np.random.Generator, width: float, sfreq: float) -> Array:
    """The lid closes fast and opens slowly."""
    phase = np.linspace(0, 1, max(round(width * rng.uniform(0.8, 1.3) * sfreq), 3))
    closure = phase**2 * (1 - phase) ** rng.uniform(3, 5)
    return np.outer([np.exp(rng.normal(0, 0.25)), 0, 0], closure / closure.max())


def _saccade(jump: Array, sfreq: float) -> Array:
    """Degrees moved in each sample. A saccade lasts about 21 ms, plus 2.2 ms a degree."""
    n = max(round((0.021 + 0.0022 * np.hypot(*jump)) * sfreq), 1)
    velocity = np.hanning(n + 2)[1:-1]
    return np.outer([0, *jump], velocity / velocity.sum())


def _pursuit(rng: np.random.Generator, seconds: float, sfreq: float) -> Array:
    """The eyes follow a target round an ellipse, easing in and out."""
    time = np.arange(round(seconds * sfreq)) / sfreq
    angle = 2 * np.pi * (rng.uniform(0.25, 0.7) * time + rng.random((2, 1)))
    gaze = rng.uniform([[8], [0]], [[18], [10]]) * np.sin(angle)
    ease = signal.windows.tukey(len(time), 1 / seconds)
    return np.vstack([np.zeros_like(time), gaze * ease])
