"""Time and memory against length, and a day of EEG streamed from disk."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis import read_recording, seizure
from analysis.core.recording import Recording
from analysis.io import edf_bytes
from analysis.simulate import Simulation, simulate_rest
from analysis.simulate.microstates import simulate_study
from analysis.simulate.muscle import add_bursts
from analysis.simulate.ocular import simulate_eyes
from analysis.simulate.seizure import simulate_patient
from analysis.workflow.methods import get_method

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
    if name == "seizure":
        yield _a_day()


def _a_day() -> str:
    """One simulated hour of 23 channels at 256 Hz, 24 times over."""
    hour = simulate_patient(Simulation(n_channels=23), subject=7, duration=3600, sfreq=256)
    content = edf_bytes(replace(hour, annotations=(), truth=None))
    start = int(content[184:192])
    model = seizure.run(seizure.METHOD.example(Simulation(n_channels=23))).model
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (folder / "day.edf").open("wb") as file:
            file.write(content[:236] + b"%-8d" % 86400 + content[244:start])
            file.writelines([content[start:]] * 24)
        model.save(folder / "model.eeglens")
        words = ["seizure", "detect", "day.edf", "--model", "model.eeglens", "--out", "out"]
        began = time.perf_counter()
        run = subprocess.run(
            [sys.executable, "-c", _PEAK_MEMORY, *words],
            cwd=folder,
            capture_output=True,
            check=True,
        )
        seconds, megabytes = time.perf_counter() - began, int(run.stdout.split()[-1]) / 1024
        streamed = pd.read_csv(folder / "out/day_windows.csv").probability
        whole = seizure.run(read_recording(folder / "day.edf"), model=model).tracks[0].probability
    return (
        f"- 24 h of 23 channels at 256 Hz from disk: {seconds:.0f} s and {megabytes:.0f} MB; "
        f"within {np.abs(streamed - whole).max():.0e} of the answer in memory"
    )
