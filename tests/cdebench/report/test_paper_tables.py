"""The paper's own tables and figures, as published."""

import re
import shutil
import subprocess
from itertools import product

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from cdebench.report import figure_data
from cdebench.report.digest import ASSETS
from cdebench.report.paper_figures import CAPTIONS, draw_paper_figures
from cdebench.report.paper_tables import table_one
from cdebench.results.reading import read_suite
from made_up import scores_of
from projects import ROOT

RESULTS = ROOT / "results/standard"
SCORES = pd.read_csv(RESULTS / "scores.csv", low_memory=False)


def figures_in(name, columns, step=1):
    """Each row's means and standard deviations, as they are printed."""
    rows = [line.split(" | ")[columns] for line in (RESULTS / "paper" / name).read_text().splitlines()]
    cells = [[re.findall(r"\d+\.\d+", result) for result in row] for row in rows if row]
    return np.array(cells[2::step], dtype=float)


def ours(task, metric, paper, suffix=""):
    rows = SCORES[(SCORES["task"] == task) & (SCORES["metric"] == metric)]
    found = rows.groupby(["dataset", "method"])["value"].agg(["mean", "std"])
    return found.loc[list(zip(paper["dataset"], paper["method"] + suffix, strict=True))].to_numpy()


def test_table_one_has_our_row_above_each_of_the_papers():
    paper, printed = pd.read_csv(ASSETS / "paper-table1.csv"), figures_in("table-1.md", slice(4, 9))
    np.testing.assert_allclose(printed[::2].reshape(-1, 2), ours("imputation", "mae", paper), atol=5.1e-4)
    np.testing.assert_allclose(printed[1::2].reshape(-1, 2), paper[["mae", "sd"]])
    beside = pd.DataFrame(
        product(paper["dataset"].unique(), ["cde-plus", "median"]), columns=["dataset", "method"]
    )
    printed = figures_in("table-1.md", slice(9, None), step=2)
    np.testing.assert_allclose(printed.reshape(-1, 2), ours("imputation", "mae", beside), atol=5.1e-4)


def test_table_two_has_our_tuned_figure_beside_each_of_the_papers():
    paper, text = pd.read_csv(ASSETS / "paper-table2.csv"), (RESULTS / "paper/table-2.md").read_text()
    rows = [re.findall(r"\d\.\d{3}", line) for line in text.splitlines() if line.startswith("|")][2:]
    printed = np.array([row for row in rows if len(row) == 12], dtype=float).reshape(-1, 6, 2)
    repair = np.array(rows[3::4], dtype=float).reshape(-1, 3, 2)
    plus = paper.drop_duplicates("dataset").assign(method="cde-plus")
    for at, metric in enumerate(["precision", "recall", "f1"]):
        np.testing.assert_allclose(printed[:, 2 * at], ours("anomaly", metric, paper, "-tuned"), atol=5.1e-4)
        np.testing.assert_allclose(printed[:, 2 * at + 1], paper[[metric, f"{metric}_sd"]], atol=5.1e-4)
        np.testing.assert_allclose(repair[:, at], ours("anomaly", metric, plus, "-tuned"), atol=5.1e-4)
    # The docs say five.
    assert re.search(r"The paper's F1 for (.*?) is above", text)[1].count(" on ") == 5


def test_a_reprinted_figure_keeps_its_marks():
    scores = scores_of(
        "imputation", "mae", {"vae": 0.2, "maf": 0.3, "cde": 0.5}, ["gas"], 4, 0, "9 of 99 rows"
    )
    scores.loc[0, ["status", "value"]] = ["failed", np.nan]
    scores.loc[4, "status"] = "unconverged"
    row = table_one(scores[:-1], {"gas": {"rows": 9, "columns": 3, "partial": "9 of 99 rows"}}).rows[0]
    expected = ["9 (partial)", "0.200 ± 0.000 (1 failed)", "", "0.300 ± 0.000", "", "0.500 ± 0.000 [3]"]
    assert [result.text for result in row[3:]] == expected


def test_the_tables_compile(tmp_path):
    if (
        not shutil.which("pdflatex")
        or subprocess.run(["kpsewhich", "adjustbox.sty"], capture_output=True).returncode
    ):
        pytest.skip("needs pdflatex with adjustbox")
    tables = "".join((RESULTS / f"paper/table-{number}.tex").read_text() for number in (1, 2))
    start = r"\documentclass{article}\usepackage{booktabs,adjustbox}\begin{document}"
    (tmp_path / "page.tex").write_text(f"{start}\n{tables}\\end{{document}}")
    subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, check=True, capture_output=True)
    assert "Overfull" not in (tmp_path / "page.log").read_text()


def test_tiles_hold_each_image_pixel_for_pixel(tmp_path):
    images = np.random.default_rng(0).integers(256, size=(23, 16), dtype=np.uint8)
    figure_data.tiles({"grid": images}, tmp_path / "tiles.png")
    with Image.open(tmp_path / "tiles.png") as sheet:
        assert sheet.size == (60, 18)
        assert np.array_equal(np.asarray(sheet)[7:11, 13:17].ravel(), images[12])


def test_every_figure_is_drawn_from_the_published_folders_alone(tmp_path):
    assert draw_paper_figures(RESULTS, read_suite(RESULTS), tmp_path) == list(CAPTIONS)
    published = {path.name for path in RESULTS.glob("paper/figure-*")}
    assert {path.name for path in tmp_path.iterdir()} == published
    assert all(path.read_bytes().startswith((b"%PDF", b"\x89PNG")) for path in tmp_path.iterdir())
