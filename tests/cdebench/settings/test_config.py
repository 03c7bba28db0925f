"""Reading `params.yaml`, and refusing what is wrong in it."""

import pytest

from cde.errors import InputError
from cdebench import evaluate
from cdebench.settings.config import load_params
from cdebench.settings.layers import settings_in_place
from cdebench.settings.part import split_part
from projects import ROOT


def load(key=None, value=None):
    for part in reversed(key.split(".") if key else []):
        value = {part: value}
    return load_params(value, ROOT / "params.yaml")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("sute", "demo", "sute is not a known key"),
        ("suite", "demmo", "did you mean demo"),
        ("device", "gpu", "device"),
        ("methods.cde.settings.rank", 0, "methods.cde.settings.rank must be a whole number, at least 1"),
        ("methods.maf.settings.widht", 8, "methods.maf.settings: widht is not known; did you mean width"),
        ("methods.maf.settings.random_state", 8, "random_state is not known"),
        ("methods.vae.settings.dropout", 1.5, r"methods.vae.settings.dropout must be a number in \[0, 1\)"),
        (
            "methods.vae.class",
            "baselines.vae.Missing",
            "methods.vae.class: cannot import baselines.vae.Missing",
        ),
        ("methods.x", {"class": "no_such_package.X"}, "methods.x.class: cannot import"),
        ("methods.x", {"class": "sklearn.svm.OneClassSVM", "settings": {"gama": 1}}, "did you mean gamma"),
        ("methods.x", {"like": "x"}, "methods.x needs either"),
        ("methods.x", {"like": "vae", "varies": "cde"}, "methods.x has both `like` and `varies`"),
        ("methods.x", {"varies": "cde", "class": "no_such_package.X"}, "methods.x.class: cannot import"),
        ("methods.untrained.class", "baselines.vae.VAE", "untrained inherits methods.cde.settings: residual"),
        ("suites.demo.anomaly.paper_layout", {"maf": None}, "maf does not run in this task"),
        ("suites.demo.anomaly.paper_layout", {"vae": "CDE", "cde": None}, "both be shown as 'CDE'"),
        ("suites.demo.toys.paper_layout", {"cde": None}, "only imputation, anomaly, sampling can"),
        ("suites.demo.anomaly.seeds", 0, "suites.demo.anomaly.seeds"),
        ("suites.demo.anomaly.seed", 3, "suites.demo.anomaly.seed is not a known key"),
        ("suites.demo.anomaly.methods", ["dagm"], "did you mean dagmm"),
        ("suites.demo.anomaly.shared.max_step", 3, "did you mean max_steps"),
        ("suites.demo.anomaly.shared.hidden", [8, 0], "shared.hidden must be a list"),
        ("suites.demo.anomaly.datasets.tyroid", None, "did you mean thyroid"),
        ("suites.demo.toys.protocol.sample", 9, "did you mean samples"),
        ("tables.../x", {"path": "x"}, "tables"),
        ("tables.musk", {"path": "x"}, "a built-in dataset has that name"),
    ],
)
def test_a_wrong_setting_is_named(key, value, message):
    with pytest.raises(InputError, match=message):
        load(key, value)


def test_a_repeated_key_is_refused(tmp_path):
    (tmp_path / "params.yaml").write_text("suite: demo\nsuite: paper\n")
    with pytest.raises(InputError, match="duplicate key"):
        load_params(path=tmp_path / "params.yaml")


def test_shared_settings_reach_those_who_share_them():
    params = load()
    task = params.suites["standard"]["anomaly"]
    cde, untrained, ours = (
        settings_in_place(params, name, task, task.datasets["thyroid"])
        for name in ("cde", "untrained", "cde-r")
    )
    assert (cde["hidden"], cde["latent_dim"]) == ([12, 4], 2)
    assert untrained == cde | {"max_steps": 0}
    assert "hidden" not in ours
    assert ours["max_steps"] == cde["max_steps"]


@pytest.mark.parametrize(("text", "value"), [("true", True), ("false", False), ("auto", "auto")])
def test_compile_is_written_on_the_command_line_as_in_the_file(text, value):
    assert load_params(split_part({"compile": text})[0], ROOT / "params.yaml").compile == value


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seeds": 10**9}, r"imputation.seeds: .* 1000"),
        ({"fewer_seeds": {"vae": 1001}}, "fewer_seeds.vae"),
        ({"tune": {"vae": {"ascent_steps": list(range(1001))}}}, "1,001 combinations"),
        ({"search": {"folds": 2, "candidates": 10**9, "spaces": {}}}, "candidates"),
        (
            {
                "search": {
                    "folds": 2,
                    "candidates": 2,
                    "spaces": {"cde": dict.fromkeys(["rank", "cutoff"], [1] * 999)},
                }
            },
            "998,001 combinations",
        ),
    ],
)
def test_too_many_seeds_or_candidates_are_refused_at_once(changes, message):
    with pytest.raises(InputError, match=message):
        load_params({"suites": {"demo": {"imputation": changes}}}, ROOT / "params.yaml")
    with pytest.raises(InputError, match="at most 1,000"):
        evaluate("median", "imputation", seeds=1001, suite="demo")
