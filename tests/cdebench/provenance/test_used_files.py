"""The files and folders that a run's settings name."""

from pathlib import Path

import pytest

from cdebench.provenance.used_files import changed_file, watching


@pytest.mark.parametrize(
    ("value", "edited", "is_watched"),
    [
        ("weights", "weights/inner/a.txt", True),
        ("weights/", "weights/new.txt", True),
        ("data", "data/survey.csv", True),
        ("data", "data/matrices/new.npz", False),
        ("logs", "logs/new.log", False),
        (".", "weights/new.txt", False),
    ],
)
def test_a_named_folder_is_watched_but_not_what_every_run_writes(
    tmp_path, monkeypatch, value, edited, is_watched
):
    monkeypatch.chdir(tmp_path)
    for folder in ("weights/inner", "data/matrices", "logs"):
        Path(folder).mkdir(parents=True)
    with watching({"places": [value]}, []) as used:
        pass
    assert changed_file(used) is None
    Path(edited).write_text("new")
    assert bool(changed_file(used)) == is_watched
