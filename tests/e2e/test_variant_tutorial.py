"""The variant of docs/extending.md, with a few steps in place of its training."""

import json
import re
from pathlib import Path

import numpy as np
from PIL import Image

from cdebench.results.scores import read_csv
from cdebench.settings.studies import merged, read_yaml
from manual import examples
from projects import Project

SHORTER = {
    "methods": {"conv": {"settings": {"max_steps": 4}}},
    "tasks": {"imputation": {"seeds": 1, "shared": {"max_steps": 4}, "protocol": {"max_test_rows": 20}}},
}


def test_a_convolutional_encoder_gets_its_panel_and_its_column(tmp_path):
    project, page = Project(tmp_path), examples("docs/extending.md", "Your variant of CDE")
    variant, study, run, paper, inspect = (code for _, code in page)
    project.bench("init", ".")
    (tmp_path / "my_cde.py").write_text(variant)
    (path := tmp_path / "studies/conv.yaml").write_text(study)
    path.write_text(json.dumps(merged(read_yaml(path), SHORTER)))
    project.start(*run.split())

    table, figure = (tmp_path / name for name in re.findall(r"{(results/.*?)}", paper))
    header, row = (line.split(" & ") for line in table.read_text().splitlines() if " & " in line)
    assert header[3:] == ["VAE", "CDE", r"ConvCDE (ours) \\ \midrule"]
    (error,) = read_csv(table.with_name("scores.csv")).query("method == 'conv' and metric == 'mae'")["value"]
    assert f"{error:.3f}" in row[-1]
    assert "on validation rows: VAE, CDE, ConvCDE (ours)." in table.read_text()

    assert figure.read_bytes().startswith(b"%PDF")
    (arrays,) = tmp_path.glob("runs/sampling/digits/conv/*/seed-0.npz")
    with Image.open(figure.with_name("panels") / "digits.conv.tiles.png") as tiles:
        assert np.array_equal(np.asarray(tiles)[1:9, 1:9].ravel(), np.load(arrays)["grid"][0])

    kept = Path(*arrays.parts[-6:]).with_suffix(".cde")
    assert f"{kept} (450, 8)" in project.call(lambda: exec(inspect, {}))
