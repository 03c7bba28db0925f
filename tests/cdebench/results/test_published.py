"""Published results are whole, or refused."""

import shutil
from pathlib import Path

from cdebench.results.published import Published
from cdebench.results.scores import scores_csv
from damaged_files import DAMAGE
from projects import ROOT


def test_a_folder_of_format_1_opens_whole_and_is_held_to_its_count_of_rows(tmp_path):
    folder = Path(shutil.copytree(ROOT / "tests/data/released/anomaly", tmp_path / "demo/anomaly"))
    released = Published(folder).whole()
    assert (
        scores_csv([released.run(pair) for pair in released.provenance])
        == (folder / "scores.csv").read_text()
    )
    (folder / "scores.csv").write_text(DAMAGE["a row lost"]((folder / "scores.csv").read_text()))
    assert len(Published(folder).provenance) == len(released.provenance) - 1
