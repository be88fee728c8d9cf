"""How much is read. Each limit lies well above ordinary use; docs/formats.md lists them."""

from pathlib import Path

from analysis.core.errors import UserError
from analysis.io.options import MissingOption, control

MAX_ENTRIES = 20_000  # in one zip, with the zips inside it
MAX_ZIP_DEPTH = 4
MAX_CHANNELS = 1024
MAX_VALUES = 600_000_000  # channels × samples in memory: 4.8 GB
MAX_WHOLE_FILE_BYTES = 2**30  # for text, which cannot be read in part
MIN_SFREQ = 16.0


def check_values(name: str, n_channels: int, n_samples: int, sfreq: float) -> None:
    if n_channels * n_samples > MAX_VALUES:
        seconds = int(MAX_VALUES / n_channels / sfreq)
        raise MissingOption(
            f"{name} has {n_channels * n_samples:,} values, and the limit in memory is "
            f"{MAX_VALUES:,}. Read a time range of up to {seconds:,} s, as with "
            f"{control('stop_s', str(seconds))}. `eeglens seizure detect` takes any length.",
            "stop_s",
        )


def check_channels(name: str, n_channels: int) -> None:
    if n_channels > MAX_CHANNELS:
        raise UserError(
            f"{name} has {n_channels:,} channels, and the limit is {MAX_CHANNELS:,}. Export fewer, "
            f"or if rows and columns are swapped, say so with {control('layout')}."
        )


def check_whole_file(path: Path, size: int | None = None) -> None:
    if (size or path.stat().st_size) > MAX_WHOLE_FILE_BYTES:
        raise UserError(
            f"{path.name} holds over {MAX_WHOLE_FILE_BYTES // 2**30} GB of text, which is the "
            "limit. Split it, or export it as EDF or FIF."
        )
