"""Changing a setting: it arrives or says why not, a part can run, and the folder's own check sees it."""

import json
import re
import shutil

import pandas as pd
import pytest
from dvc.utils.hydra import apply_overrides
from ruamel.yaml import YAML
from ruamel.yaml.tokens import AliasToken

from cdebench.commands import init
from cdebench.commands.cli import main
from cdebench.planning.notes import overridden
from cdebench.planning.plan import Plan
from cdebench.settings.config import load_params
from cdebench.settings.layers import all_given
from projects import ROOT, models


def numbers(node, path=""):
    for key, value in node.items():
        if isinstance(value, dict):
            yield from numbers(value, f"{path}{key}.")
        elif isinstance(value, int | float):
            yield f"{path}{key}", value


def test_dvc_can_set_each_number_by_itself(tmp_path):
    for path in [ROOT / "params.yaml", *ROOT.glob("studies/*.yaml")]:
        assert not any(isinstance(token, AliasToken) for token in YAML().scan(path.read_text())), path
    path, key = tmp_path / "params.yaml", "suites.standard.anomaly.datasets.kddcup99.shared.rho"
    before = dict(numbers(YAML().load(shutil.copy(ROOT / "params.yaml", path))))
    apply_overrides(str(path), [f"{key}=0.5"])
    assert dict(numbers(YAML().load(path))) == before | {key: 0.5}


def test_each_setting_is_the_value_at_the_key_that_is_named_for_it():
    params = load_params(path=ROOT / "params.yaml")
    plan, written = Plan(params), YAML(typ="safe").load(ROOT / "params.yaml")
    for task in plan.tasks:
        for dataset, method, _ in plan.results(task):
            for given in all_given(params, plan.suite, task, dataset, method):
                node = written
                for part in given.key.split("."):
                    node = node[part]
                assert node == given.value


def test_a_new_value_that_is_overridden_names_the_key_to_set(monkeypatch):
    monkeypatch.chdir(ROOT)
    changed = Plan(load_params({"methods": {"cde": {"settings": {"rank": 20}}}}))
    (note,) = overridden(changed, "imputation")
    assert re.fullmatch(
        r"Note: methods.cde.settings.rank = 20 .* set suites.standard.imputation.shared.rank", note
    )
    assert overridden(changed, "anomaly") == []
    # To override a published value is no mistake.
    arrives = {"suites": {"standard": {"imputation": {"settings": {"cde": {"rank": 7}}}}}}
    assert overridden(Plan(load_params(arrives)), "imputation") == []


def test_show_gives_the_keys_and_whether_the_result_stands(project):
    project.set("methods.gaussian.settings.ridge", 0.1)
    project.set(".datasets.b.settings.gaussian.ridge", 0.5)
    project.make()
    said = project.bench("show", "imputation/b/gaussian")
    assert re.search(
        r"ridge +0.5 +suites.demo.imputation.datasets.b.settings.gaussian.ridge\n +overrides", said
    )
    assert "still stands" in said
    project.set("methods.gaussian.settings.ridge", 0.2)
    assert "its settings have changed.\n  ridge was 0.1" in project.bench("show", "imputation/a/gaussian")
    assert "ridge = 0.2 does not reach imputation (b/gaussian)" in project.make()
    published = pd.read_csv(project.folder / "results/demo/imputation/settings.csv")
    assert [json.loads(text).get("ridge") for text in published["settings"]] == [None, 0.2, None, 0.5]
    assert "did you mean gaussian" in project.bench("show", "imputation/a/gausian", succeeds=False)


def test_a_part_reads_trains_and_shows_only_itself_and_the_whole_finds_it_done(project):
    before = {path: path.read_bytes() for path in project.folder.glob("results/**/*.*")}
    for name in ("runs", "data"):
        shutil.rmtree(project.folder / name)
    part = ["imputation", "--config", "methods=gaussian", "datasets=b", "seeds=1"]
    assert "imputation will train 1 seed(s) of 1 of its 1 result(s)\n  b: gaussian ×1" in project.snakemake(
        "-n", *part
    )
    assert re.search(r"\| dataset \| gaussian \|\n.*\n\| b \| 0\.\d+ \? \|", project.snakemake(*part))
    assert [path.name for path in project.folder.glob("data/matrices/*")] == ["b"]
    assert {path: path.read_bytes() for path in project.folder.glob("results/**/*.*")} == before
    assert project.trained_by() == [one for one in models() if one != ("b", "gaussian", 0)]


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"methods": "gausian"}, "did you mean gaussian"),
        ({"datasets": "c"}, "a, b"),
        ({"seeds": 0}, "from 1 to"),
    ],
)
def test_a_part_that_the_suite_lacks_is_refused(finished_project, part, message):
    assert message in finished_project.make(succeeds=False, **part)


def test_every_metric_reaches_dvc(finished_project):
    means = pd.read_csv(finished_project.folder / "results/demo/scores.csv").groupby(
        ["dataset", "method", "metric"]
    )
    found = {
        key: value
        for path in finished_project.folder.glob("results/demo/metrics/*/*.json")
        for key, value in numbers(json.loads(path.read_text())["imputation"])
    }
    assert found == pytest.approx(
        {".".join(key): mean for key, mean in means["value"].mean().items()}, rel=1e-4
    )


def test_check_trains_a_folders_own_suite_within_its_time_and_choice(project):
    project.set(
        "suites", {"mine": json.loads((project.folder / "params.yaml").read_text())["suites"]["demo"]}
    )
    project.set("suite", "mine")
    shutil.rmtree(project.folder / "results")
    assert "run a suite first" in project.bench("check", succeeds=False)
    project.make()
    assert "Training 4 result(s) of mine" in project.bench("check")
    assert re.search("Training [12] result", project.bench("check", "--minutes", "0.04"))
    assert "nothing would be checked" in project.bench("check", "--minutes", "0", succeeds=False)
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    said = project.bench("check", "--methods", "median", "--datasets", "b", succeeds=False)
    assert set(re.findall(r"imputation/(\w+/\w+)/mae: committed", said)) == {"b/median"}


@pytest.mark.parametrize(
    ("source", "line"),
    [
        (
            {"url": "https://example.org/x.git", "vcs_info": {"vcs": "git", "commit_id": "abc"}},
            "cde-bench @ git+https://example.org/x.git@abc",
        ),
        ({"url": "https://me:secret@example.org/x.whl"}, None),
        ({"url": "file:///somewhere"}, None),
    ],
)
def test_init_writes_a_workflow_that_installs_this_version_and_checks(source, line, tmp_path, monkeypatch):
    monkeypatch.setattr(init, "stamp", lambda: None)
    monkeypatch.setattr(init.metadata.PathDistribution, "read_text", lambda *_: json.dumps(source))
    main(["init", str(tmp_path)])
    steps = YAML().load(tmp_path / ".github/workflows/cde-bench.yml")["jobs"]["check"]["steps"]
    assert steps[-1]["run"].startswith("cde-bench check")
    lines = (tmp_path / "requirements.txt").read_text().splitlines()
    assert [one for one in lines if not one.startswith("#")] == [line] * bool(line)
