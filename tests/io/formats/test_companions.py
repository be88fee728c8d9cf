"""A recording is all of its files."""

import hashlib

import pytest
from scipy.io import savemat

from analysis import read_recording
from analysis.io import edf_bytes, guess_study
from analysis.share.recipe import MissingFiles, Reader, Writer, describe_file
from analysis.workflow.study import File, Study, stamp
from tests.io.files import write_brainvision, write_split_fif


@pytest.fixture
def twins(eeg, tmp_path):
    """Two BrainVision recordings whose headers are the same."""
    for name in "ab":
        (tmp_path / name).mkdir()
    first = write_brainvision(tmp_path / "a/x.vhdr", eeg)
    return first, write_brainvision(tmp_path / "b/x.vhdr", eeg.transform(lambda x: -x))


def test_twins_are_told_apart(twins):
    first, second = twins
    assert first.read_bytes() == second.read_bytes()
    plain = Writer().study(Study((File(second),)))
    assert Reader(twins).study(plain).files == (File(second),)
    reader = Reader([first])
    with pytest.raises(MissingFiles, match=r"x\.vhdr, x\.eeg"), reader.reading("link"):
        reader.study(plain)


def test_the_digest_of_a_header_alone_still_finds_it(twins):
    content = twins[0].read_bytes()
    old = {"name": "x.vhdr", "size": len(content)}
    old["sha256"] = hashlib.sha256(content).hexdigest()[:20]
    assert Reader(twins).study({"files": [old, old]}).files == tuple(map(File, twins))


def test_digest_and_stamp_cover_every_part(eeg, tmp_path):
    header = write_brainvision(tmp_path / "a.vhdr", eeg, "other")
    savemat(tmp_path / "b.set", {"data": "renamed.fdt"})
    (tmp_path / "c.lay").write_text("[FileInfo]\nFile=c.dat\n")
    (tmp_path / "sub-1_task-a_eeg.edf").write_bytes(edf_bytes(eeg))
    first, second = write_split_fif(tmp_path / "d_raw.fif")
    pairs = [(header.name, "other.eeg"), (header.name, "other.vmrk"), ("b.set", "renamed.fdt")]
    pairs += [("c.lay", "c.dat"), ("sub-1_task-a_eeg.edf", "task-a_events.tsv")]
    for main, part in [*pairs, (first.name, second.name)]:
        (tmp_path / part).touch()
        before = describe_file(tmp_path / main)["sha256"], stamp(tmp_path / main)
        with (tmp_path / part).open("ab") as file:
            file.write(b"\n")
        assert describe_file(tmp_path / main)["sha256"] != before[0], part
        assert stamp(tmp_path / main) != before[1], part


def test_bids_files_are_inherited_from_the_nearest_level(eeg, tmp_path):
    def events(name, onset):
        (tmp_path / name).write_text(f"onset\tduration\ttrial_type\n{onset}\t1\tseizure\n")

    for subject in ("sub-1", "sub-2"):
        (folder := tmp_path / subject / "ses-a" / "eeg").mkdir(parents=True)
        (folder / f"{subject}_ses-a_task-rest_eeg.edf").write_bytes(edf_bytes(eeg))
    events("task-rest_events.tsv", 1)
    events("task-other_events.tsv", 0)
    events("sub-2/sub-2_task-rest_events.tsv", 2)
    (tmp_path / "channels.tsv").write_text("name\ttype\tstatus\nO1\tEEG\tbad\n")
    rows = guess_study([tmp_path])
    found = [read_recording(row.file) for row in rows]
    assert [one.labels[0].onset for one in found] == [1, 2]
    assert all("O1" not in one.eeg().names for one in found)
    assert not any(row.labels for row in rows)
