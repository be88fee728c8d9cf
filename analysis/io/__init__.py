"""Reading and writing: recordings, labels, positions and study tables."""

from analysis.io.formats.companions import sidecars
from analysis.io.formats.text.tables import read_table
from analysis.io.interpret.positions import with_positions
from analysis.io.interpret.source import Source
from analysis.io.labels import read_labels, tidy_spans, with_labels
from analysis.io.options import MissingOption, ReadOptions
from analysis.io.reading import as_recordings, describe, from_mne, open_recording, read_recording
from analysis.io.studies.finding import guess_study, read_study_table
from analysis.io.studies.rows import StudyRow
from analysis.io.studies.uploads import store_uploads
from analysis.io.writing import edf_bytes, fif_bytes, to_mne

__all__ = [
    "MissingOption",
    "ReadOptions",
    "Source",
    "StudyRow",
    "as_recordings",
    "describe",
    "edf_bytes",
    "fif_bytes",
    "from_mne",
    "guess_study",
    "open_recording",
    "read_labels",
    "read_recording",
    "read_study_table",
    "read_table",
    "sidecars",
    "store_uploads",
    "tidy_spans",
    "to_mne",
    "with_labels",
    "with_positions",
]
