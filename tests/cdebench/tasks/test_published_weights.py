"""The feature extractors that come with the package."""

import runpy

import numpy as np
import pytest
from safetensors.numpy import load_file

from baselines.adapter import EstimatorAdapter
from cde.errors import InputError
from cdebench import evaluate, load_results
from cdebench.datasets.catalogue import CATALOGUE
from cdebench.datasets.prepare import obtain
from cdebench.tasks import classifier
from cdebench.tasks.published_weights import PUBLISHED
from cdebench.tasks.trial import Trial
from projects import ROOT

DIGITS = obtain("digits", None).matrix


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def weights(**settings):
    method = EstimatorAdapter(classifier.Classifier(**settings), None)
    return classifier.run(Trial(DIGITS, method, 0, {})).arrays


def test_each_file_is_whole_and_belongs_to_its_dataset():
    for digest, one in PUBLISHED.items():
        assert digest == (CATALOGUE[one.dataset].digest or DIGITS.digest())
        columns = CATALOGUE[one.dataset].columns or DIGITS.X.shape[1]
        assert classifier.features(np.zeros((2, columns), np.float32), one.load()).shape == (2, 64)
    with pytest.raises(InputError, match="missing or damaged"):
        one._replace(digest="another").load()


def test_they_give_the_demos_published_scores_with_no_training(monkeypatch):
    monkeypatch.delattr(classifier, "train")
    rows = evaluate("truth", "sampling", "digits", 1, "demo", progress=False)
    published = load_results("demo", "sampling").query("method == 'truth' and seed == 0")
    np.testing.assert_allclose(rows["value"], published["value"], rtol=1e-3)


def test_only_other_settings_train_another_and_the_script_trains_the_same_way(monkeypatch, capsys):
    ours = PUBLISHED[DIGITS.digest()]
    own = weights(max_steps=2)["head.bias"]
    assert np.array_equal(weights()["head.bias"], ours.load()["head.bias"])
    assert not np.array_equal(own, ours.load()["head.bias"])
    monkeypatch.setitem(PUBLISHED, DIGITS.digest(), ours._replace(settings={"max_steps": 2}))
    runpy.run_path(str(ROOT / "scripts/train_extractors.py"))["main"](["made", "digits"])
    np.testing.assert_allclose(load_file("made/digits.safetensors")["head.bias"], own, atol=1e-5)
    assert "not the package's" in capsys.readouterr().out
