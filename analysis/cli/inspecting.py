"""`eeglens inspect`: what is read from a file, and what had to be assumed."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pandas as pd

from analysis.cli.inputs import must_exist, with_reading
from analysis.cli.options import Reading
from analysis.core.text import count, readable
from analysis.io import describe
from analysis.io.options import for_terminal
from analysis.io.saving import plain_json
from analysis.workflow.study import File

MAX_ANNOTATIONS = 20


def run(reading: Reading, file: Path, as_json: bool) -> None:
    must_exist(file, reading.labels, reading.positions)
    with redirect_stdout(sys.stderr):  # whatever another library's reader prints
        recording = with_reading(File(file), reading).read()
    facts = plain_json(describe(recording))
    for key in ("notes", "doubts"):
        facts[key] = [for_terminal(text) for text in facts[key]]
    if as_json:
        print(json.dumps(facts, indent=2))
        return
    name = readable(file.name)
    print(
        f"{name}: {facts['format']}, {recording.sfreq:g} Hz, {recording.duration:g} s, "
        f"{count(len(recording.channels), 'channel')} ({len(recording.indices())} usable EEG)\n"
    )
    print(pd.DataFrame(facts["channels"]).to_string(index=False, float_format="{:.2f}".format))
    print(f"\n{count(len(facts['annotations']), 'annotation')}")
    if facts["annotations"]:
        print(pd.DataFrame(facts["annotations"]).to_string(index=False, max_rows=MAX_ANNOTATIONS))
    for note in facts["notes"]:
        print(f"{'Doubt' if note in facts['doubts'] else 'Note'}: {note}")
