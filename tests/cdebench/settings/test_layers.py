"""Which key of `params.yaml` gives a setting its value."""

import re
import shutil

import pytest
from dvc.utils.hydra import apply_overrides
from ruamel.yaml import YAML
from ruamel.yaml.tokens import AliasToken

from cdebench.planning.notes import overridden
from cdebench.planning.plan import Plan
from cdebench.settings.config import load_params
from cdebench.settings.layers import all_given
from nested import numbers
from projects import ROOT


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
    (note,) = overridden(changed, "anomaly")
    assert note.endswith("set suites.standard.anomaly.tune.cde-tuned.rank") and "kddcup99/cde," not in note
    # To override a published value is no mistake.
    arrives = {"suites": {"standard": {"imputation": {"settings": {"cde": {"rank": 7}}}}}}
    assert overridden(Plan(load_params(arrives)), "imputation") == []


@pytest.mark.parametrize(
    ("suite", "task", "dataset", "parent"),
    [
        ("standard", "imputation", "musk", "cde"),
        ("standard", "anomaly", "kddcup99", "cde-tuned"),
        ("standard", "sampling", "mnist", "cde"),
        ("paper", "imputation", "gas", "cde"),
    ],
)
def test_a_variant_with_its_own_class_is_set_up_tuned_and_searched_as_its_parent(
    suite, task, dataset, parent
):
    mine = {"varies": parent, "class": "baselines.frozen_code.FrozenCode"}
    plan = Plan(load_params({"suite": suite, "methods": {"mine": mine}}, ROOT / "params.yaml"))
    own, theirs = (plan.run_config(task, dataset, name) for name in ("mine", parent))
    assert own["class"] == mine["class"]
    assert {key for key in own | theirs if own.get(key) != theirs.get(key)} == {"class", "modules", "code"}
    assert ("tune" in own, "search" in own) == (task != "sampling", suite == "paper")
