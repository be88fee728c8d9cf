"""Time and memory against length, and of whole commands on long recordings and large studies."""

import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis import read_recording, seizure
from analysis.core.recording import Recording
from analysis.io import edf_bytes
from analysis.simulate import Simulation, simulate_rest
from analysis.simulate.faults import add_everything
from analysis.simulate.microstates import simulate_study
from analysis.simulate.muscle import add_bursts
from analysis.simulate.ocular import add_eye_artifacts, simulate_eyes
from analysis.simulate.seizure import simulate_patient
from analysis.workflow.methods import CHAIN, get_method
from benchmarks.seizure_scan import applied, trained

USUAL_S = 180
_PEAK_MEMORY = """
import sys
from analysis.cli import main
try:
    main(sys.argv[1:])
finally:
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def _recordings(name: str, seconds: float) -> list[Recording]:
    if name == "microstates":
        return simulate_study(Simulation(n_subjects=1), duration=seconds)
    if name == "quality":
        return [add_everything(simulate_rest(duration=seconds))]
    if name == "muscle":
        return [add_bursts(simulate_rest(duration=seconds))]
    if name == "ocular":
        return [simulate_eyes(duration=seconds)]
    return [simulate_patient(subject=subject, duration=2 * seconds) for subject in (1, 2, 3)]


def _cost(name: str, seconds: float) -> tuple[float, float]:
    """Seconds, and peak megabytes beyond the input."""
    recordings = [replace(one, truth=None) for one in _recordings(name, seconds)]
    times = []
    for _ in range(2):
        start = time.perf_counter()
        get_method(name).run(recordings).headlines()
        times.append(time.perf_counter() - start)
    tracemalloc.start()
    get_method(name).run(recordings).headlines()
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return min(times), peak


def growth(name: str) -> Iterator[str]:
    (time_1, memory_1), (time_10, memory_10) = (_cost(name, n * USUAL_S) for n in (1, 10))
    yield (
        f"- Ten times the length: {time_1:.2f} → {time_10:.2f} s ({time_10 / time_1:.1f}×), "
        f"{memory_1:.0f} → {memory_10:.0f} MB ({memory_10 / memory_1:.1f}×)"
    )
    yield from _AT_SIZE.get(name, tuple)()


def _command(folder: Path, *words: str) -> str:
    """The CPU time and the peak memory of a whole command."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    arguments = [sys.executable, "-c", _PEAK_MEMORY, *words, "--out", "out"]
    run = subprocess.run(arguments, cwd=folder, capture_output=True, check=True)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])
    return f"{seconds:.0f} s of CPU and {int(run.stdout.split()[-1]) / 1024:.0f} MB"


def _repeat(recording: Recording, times: int, path: Path) -> None:
    content = edf_bytes(replace(recording, annotations=(), truth=None))
    start, records = int(content[184:192]), int(content[236:244])
    with path.open("wb") as file:
        file.write(content[:236] + b"%-8d" % (times * records) + content[244:start])
        file.writelines([content[start:]] * times)


def _a_day() -> Iterator[str]:
    """One simulated hour of 23 channels at 256 Hz, 24 times over."""
    hour = simulate_patient(Simulation(n_channels=23), subject=7, duration=3600, sfreq=256)
    model = trained(seizure.METHOD.example(Simulation(n_channels=23)))
    with tempfile.TemporaryDirectory() as name:
        _repeat(hour, 24, (folder := Path(name)) / "day.edf")
        model.save(folder / "model.eeglens")
        for words in (["scan"], ["detect", "--model", "model.eeglens"]):
            cost = _command(folder, "seizure", *words, "day.edf")
            yield f"- 24 h of 23 channels at 256 Hz, {words[0]}: {cost}"
        streamed = pd.read_csv(folder / "out/day_windows.csv").probability
        whole = applied(model, read_recording(folder / "day.edf")).tracks[0].probability
    yield f"- Streamed, it is within {np.abs(streamed - whole).max():.0e} of the answer in memory"


def _fifty_minutes() -> Iterator[str]:
    raw = simulate_rest(Simulation(n_channels=32), duration=300, sfreq=256)
    raw = add_everything(add_bursts(add_eye_artifacts(raw), coverage=0.1))
    with tempfile.TemporaryDirectory() as name:
        _repeat(raw, 10, Path(name, "long.edf"))
        for command in (*CHAIN, "clean"):
            cost = _command(Path(name), command, "long.edf")
            yield f"- 50 min of 32 channels at 256 Hz, {command}: {cost}"


def _a_large_study() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        for seed in range(5):
            simulation = Simulation(n_channels=32, n_subjects=10, seed=seed)
            for one in simulate_study(simulation, duration=60, sfreq=250):
                _repeat(
                    one, 1, Path(name, f"sub-{seed}{one.subject[-2:]}_task-{one.condition}_eeg.edf")
                )
        cost = _command(Path(name), "microstates", ".")
    yield f"- 100 one-minute recordings of 32 channels at 250 Hz: {cost}"


_AT_SIZE: dict[str, Callable[[], Iterator[str]]] = {
    "quality": _fifty_minutes,
    "microstates": _a_large_study,
    "seizure": _a_day,
}
