import ast
from types import SimpleNamespace

import pytest

from cde.errors import InputError
from cdebench.planning.search import candidates
from cdebench.provenance import machine
from cdebench.provenance.fingerprint import code_of, plain
from cdebench.provenance.seals import digest_of
from cdebench.settings.config import load_params
from cdebench.settings.layers import settings_in_place
from cdebench.settings.part import split_part
from cdebench.settings.schema import Range
from cdebench.settings.studies import study_files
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
        ("methods.vae.class", "baselines.vae.Missing", "methods.vae.class: there is no class"),
        ("methods.x", {"class": "no_such_package.X"}, "methods.x.class: cannot import"),
        ("methods.x", {"class": "sklearn.svm.OneClassSVM", "settings": {"gama": 1}}, "did you mean gamma"),
        ("methods.x", {"like": "x"}, "methods.x needs either"),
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


def test_the_papers_search_covers_its_grid_and_ranges():
    search = load().suites["paper"]["imputation"].search
    drawn = candidates(search.spaces["cde"], search.candidates)
    assert len({(one["latent_dim"], one["rank"], one["cutoff"]) for one in drawn}) == 4 * 5 * 5
    assert all(0.05 <= one[key] <= 0.2 for one in drawn for key in ("dropout", "mu"))
    # Both the paper's range of ρ and values that leave the components alive.
    assert sum(one["rho"] >= 0.05 for one in drawn) >= 5
    assert sum(one["rho"] < one["mu"] / 1000 for one in drawn) >= 20
    rates = [one["rate"] for one in candidates({"rate": Range(low=1e-4, high=1.0, log=True)}, 1000)]
    assert sum(rate < 0.01 for rate in rates) == pytest.approx(500, abs=50)
    assert candidates(search.spaces["cde"], 7) == drawn[:7]


def test_the_code_digest_is_the_same_on_every_python():
    source = 'def f(x, *, y=1):\n    """Words."""\n'
    source += '    return f"{x:>{y}} é" + "a", b"", None  # more\nclass A(B): z: int = 0\n'
    assert digest_of(plain(ast.parse(source))) == "5cdb3bed863b9106"
    assert digest_of(plain(ast.parse(source.replace("y=1", "y=1.0")))) != "5cdb3bed863b9106"


def test_a_fingerprint_names_only_the_libraries_in_use():
    assert set(code_of("baselines.median")["libraries"]) == {"numpy"}
    assert set(code_of("baselines.maf")["libraries"]) == {"numpy", "torch", "normflows"}


@pytest.mark.parametrize("study", study_files(ROOT))
def test_a_study_is_a_suite_and_dvc_knows_its_file(study):
    assert load("suite", study).suites[study]
    assert study not in load().suites
    assert f"studies/{study}.yaml" in (ROOT / "dvc.yaml").read_text()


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


@pytest.mark.parametrize(("usable", "kind"), [(True, "cuda"), (False, "cpu")])
def test_auto_picks_cuda_only_if_torch_can_use_it(monkeypatch, usable, kind):
    def one_card(count):
        count._obj.value = 1
        return 0

    driver = SimpleNamespace(cuInit=lambda _: 0, cuDeviceGetCount=one_card)
    monkeypatch.setattr(machine.ctypes, "CDLL", lambda _: driver)
    monkeypatch.setattr(machine.metadata, "version", lambda _: "2.7.0")
    monkeypatch.setattr(machine, "torch_runs_on_cuda", lambda: usable)
    assert machine.device_kind.__wrapped__("auto") == kind
    assert load("device", "cuda:0").device == "cuda:0"


@pytest.mark.parametrize(("text", "value"), [("true", True), ("false", False), ("auto", "auto")])
def test_compile_is_written_on_the_command_line_as_in_the_file(text, value):
    assert load_params(split_part({"compile": text})[0], ROOT / "params.yaml").compile == value
