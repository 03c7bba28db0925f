"""A file of `studies/` as a suite."""

import pytest

from cde.errors import InputError
from cdebench.settings.config import load_params
from cdebench.settings.studies import study_files
from projects import ROOT


def load(key=None, value=None):
    for part in reversed(key.split(".") if key else []):
        value = {part: value}
    return load_params(value, ROOT / "params.yaml")


@pytest.mark.parametrize("study", study_files(ROOT))
def test_a_study_is_a_suite(study):
    assert load("suite", study).suites[study]
    assert study not in load().suites


def test_a_study_takes_from_the_suite_that_it_is_like(tmp_path):
    (tmp_path / "studies").mkdir()
    (path := tmp_path / "params.yaml").write_text((ROOT / "params.yaml").read_text())
    (tmp_path / "studies/broken.yaml").write_text("[")
    (tmp_path / "studies/demo.yaml").write_text("[")
    (tmp_path / "studies/mine.yaml").write_text(
        "methods: {near: {like: knn}}\n"
        "tasks: {anomaly: {like: standard, methods: [near], shared: {max_steps: 9}, datasets: {thyroid: }}}"
    )
    task = load_params({"suite": "mine"}, path).suites["mine"]["anomaly"]
    assert (task.seeds, task.shared["max_steps"], task.shared["scaling"]) == (20, 9, "minmax")
    assert [(name, one.shared["hidden"], one.also) for name, one in task.datasets.items()] == [
        ("thyroid", [12, 4], [])
    ]
    assert load_params({"suite": "demo"}, path).suites["demo"] == load().suites["demo"]
    with pytest.raises(InputError, match=r"broken\.yaml is not valid YAML"):
        load_params({"suite": "broken"}, path)
