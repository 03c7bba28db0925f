"""The paper's tables and sample grids, with the methods, the order and the names that a suite chooses."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from cdebench.report import panels
from cdebench.report.figure_data import images_in
from cdebench.report.paper_layout import layout_files, layout_table
from cdebench.report.sample_grids import grids, pixels_of
from made_up import scores_of
from projects import ROOT

ODD_NAME = "Mine_2 | 50% & $μ$ *ΔE* λ"


def folder_with(layout, folder):
    data = {name: {"rows": 1200, "columns": 3} for name in ("a", "b", "gas")}
    (folder / "origin.json").write_text(json.dumps({"data": data, "paper_layout": layout}))
    return folder


def texts(table):
    return [[f"*{cell.text}" if cell.bold else cell.text for cell in row] for row in table.rows]


def test_table_one_has_the_chosen_columns_and_keeps_every_mark(tmp_path):
    scores = scores_of(
        "imputation", "mae", {"vae": 0.2, "knn": 0.1, "cde": 0.5, "mine": 0.3}, ["a", "gas"], 4, 0
    )
    scores.loc[0, ["status", "value"]] = ["failed", np.nan]
    scores.loc[8, "status"] = "unconverged"
    scores["reason"] = scores["reason"].astype(object)
    scores.loc[12, "reason"] = "it copies"
    scores["chosen"] = scores["method"].map({"mine": "{}"})
    layout = folder_with({"mine": "Ours", "cde": None, "vae": None}, tmp_path)
    table = layout_table("imputation", scores[:-1], layout)
    assert table.header == ["Data set", "N", "M", "Ours", "CDE", "VAE"]
    assert texts(table) == [
        ["a", "3", "1,200", "*0.300 ± 0.000 ?", "0.500 ± 0.000", "0.200 ± 0.000 (1 failed)"],
        ["Gas Sensor", "3", "1,200", "0.300 ± 0.000 [3]", "0.500 ± 0.000", "*0.200 ± 0.000"],
    ]
    assert table.quoted == [
        "Settings chosen by each seed on validation rows: Ours.",
        "?: flagged, for example since it copies.",
    ]


def test_table_two_has_the_published_means_of_the_chosen_rows(tmp_path):
    scores = pd.read_csv(ROOT / "results/standard/anomaly/scores.csv", low_memory=False)
    table = layout_table("anomaly", scores, folder_with({"knn": "Nearest", "cde-tuned": None}, tmp_path))
    assert table.header == ["Dataset", "Method", "Precision", "Recall", "F1"]
    assert [row[:2] for row in texts(table)[2:4]] == [["Thyroid", "Nearest"], ["", "CDE (tuned)"]]
    means = scores.query("dataset == 'thyroid'").pivot_table("value", "method", "metric")
    means = means.loc[["knn", "cde-tuned"], ["precision", "recall", "f1"]]
    printed = [[float(cell.text[:5]) for cell in row[2:]] for row in table.rows[2:4]]
    np.testing.assert_allclose(printed, means, atol=5.1e-4)
    assert np.array_equal([[cell.bold for cell in row[2:]] for row in table.rows[2:4]], means == means.max())


def test_a_task_without_a_layout_has_no_such_table(tmp_path):
    scores = scores_of("imputation", "mae", {"vae": 0.2})
    assert layout_files("imputation", scores, tmp_path) == {}
    assert layout_files("imputation", scores, folder_with({"cde": None}, tmp_path)) == {}


def test_a_display_name_stays_text(tmp_path):
    scores = scores_of("imputation", "mae", {"mine": 0.2})
    files = layout_files("imputation", scores, folder_with({"mine": ODD_NAME}, tmp_path))
    assert r"| Mine_2 \| 50% \& \$μ\$ \*ΔE\* λ |" in files["table-1.md"]
    assert r"Mine\_2 \textbar{} 50\% \& \$$\mu$\$ *$\Delta$E* $\lambda$ \\" in files["table-1.tex"]
    grids([r"$\no_such$"], [None]).draw_without_rendering()


def test_the_table_compiles(tmp_path):
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", "adjustbox.sty"]).returncode:
        pytest.skip("needs pdflatex with adjustbox")
    scores = scores_of("imputation", "mae", {"mine": 0.2})
    table = layout_files("imputation", scores, folder_with({"mine": ODD_NAME}, tmp_path))["table-1.tex"]
    start = r"\documentclass{article}\usepackage{booktabs,adjustbox}\begin{document}"
    (tmp_path / "page.tex").write_text(f"{start}\n{table}\\end{{document}}")
    subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, check=True, capture_output=True)
    assert "tab:imputation" in (tmp_path / "page.aux").read_text()


@pytest.mark.parametrize("result", ["fashion-mnist.gf", "mnist.made", "mnist-08.cde-f4-k1"])
def test_a_result_that_was_published_only_as_a_picture_gives_the_same_images(result, tmp_path):
    published = ROOT / "results/standard/sampling"
    (tmp_path / "panels").mkdir()
    for name in ("origin.json", f"panels/{result}.grid.png"):
        shutil.copy(published / name, tmp_path / name)
    recovered, exact = (pixels_of(folder, *result.split(".")) for folder in (tmp_path, published))
    assert np.abs(recovered.astype(int) - exact).max() <= 1


@pytest.mark.parametrize(("status", "count"), [("ok", 100), ("ok", 30), ("failed", 0)])
def test_small_images_come_back_from_their_picture(status, count, tmp_path):
    images = np.random.default_rng(0).integers(256, size=(count, 64), dtype=np.uint8)
    np.savez(tmp_path / "seed-0.npz", grid=images)
    run = {"method": "cde", "records": [{"status": status}], "data": {"partial": None}, "folder": tmp_path}
    panels.grid(run, tmp_path / "grid.png")
    recovered = images_in(tmp_path / "grid.png", 8).get("grid", images[:0])
    np.testing.assert_allclose(recovered.astype(int), images, atol=1)
