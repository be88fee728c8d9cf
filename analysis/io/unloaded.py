"""A recording as an MNE Raw that holds no copy of the samples. Importing this imports MNE."""

import mne

from analysis.core.arrays import Array
from analysis.core.recording import Recording, in_volts


class UnloadedRaw(mne.io.BaseRaw):
    """MNE asks for a second at a time while it saves, as it would of a file."""

    def __init__(self, recording: Recording, info: mne.Info, first_samp: int) -> None:
        super().__init__(
            info,
            first_samps=[first_samp],
            last_samps=[first_samp + recording.n_samples - 1],
            raw_extras=[{"recording": recording, "first": first_samp}],
            verbose="error",
        )

    def _read_segment_file(
        self, data: Array, rows: Array | slice, _file: int, start: int, stop: int, *_: object
    ) -> None:
        recording, first = (self._raw_extras[0][key] for key in ("recording", "first"))
        data[:] = in_volts(recording, start - first, stop - first)[rows]
