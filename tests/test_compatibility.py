"""Files that earlier releases wrote keep opening, and the documented Python keeps running."""

import inspect
import json
import pkgutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cde
from cde import CDEDetector
from cde.command.cli import build_parser, main
from cde.model.storage import VERSION
from cdebench.commands.cli import main as bench_main

TESTS = Path(__file__).parent
# Written by the release of commit 49e4a9b. Never make these again.
RELEASED = TESTS / "data/released"
NAMES = """
cde.CharacteristicTensor.log_prob cde.CharacteristicTensor.sample cde.CharacteristicTensor.weights
cde.CharacteristicTensor.factors cde.CharacteristicTensor.project cde.CDE.encode cde.CDE.decode
cde.CDE.density_ cde.CDE.weights_ cde.CDE.sample_codes cde.CDEImputer.transform cde.CDEDetector.fit_predict
cde.errors.InputError cde.errors.DivergenceError cde.limits.row_by_row cde.model.CDE
cde.model.held_out.HeldOutScorer baselines.neural.GenerativeMethod
"""
SETTINGS = """
latent_dim rank cutoff residual hidden activation dropout mu rho coefficients joint members mask_rate
code_noise whiten by_component linear scaling bounded max_steps batch_size learning_rate patience
ascent_steps device verbose random_state
"""
FLAGS = (
    "--seed 1 --steps 2 --device cpu --overwrite -q --columns a --ignore b --missing=-200 --encoding cp1251 "
    "--separator tab --decimal , --header no --sheet s"
)
BENCH_LINES = """
init new
run anomaly --method knn --dataset a b --seeds 2 --set k=1 --suite demo --metric f1 --output out.csv
check --cores 2 --no-training
check --quick
check --part 3 --download
carry-over demo --tasks anomaly --cores 2
rounding anomaly/thyroid/vae --cores 2
report demo
quote
prune -y
estimate paper
speed --only density step --threads 2
pooling --studies 4 -o out.csv
stamp
lock
"""


@pytest.mark.parametrize("name", NAMES.split())
def test_a_released_name_is_still_there(name):
    assert pkgutil.resolve_name(name) is not None


def test_released_settings_and_flags_are_still_taken():
    parameters = list(inspect.signature(cde.CDE).parameters)
    assert parameters[:4] == SETTINGS.split()[:4]
    assert set(SETTINGS.split()) <= set(parameters)
    for command in ("fit", "score --model m", "impute --model m", "sample -n 3 --rows 4 --model m"):
        assert build_parser().parse_args(f"{command} in -o out {FLAGS}".split()).missing == ["-200"]


@pytest.mark.parametrize("line", BENCH_LINES.strip().splitlines())
def test_a_released_line_of_cde_bench_reaches_its_function(line, monkeypatch):
    name, called = line.split()[0].replace("-", "_"), []
    takes = inspect.signature(pkgutil.resolve_name(f"cdebench.commands.{name}:{name}"))
    monkeypatch.setattr(
        f"cdebench.commands.{name}.{name}", lambda **given: called.append(takes.bind(**given))
    )
    bench_main(line.split())
    assert len(called) == 1


def test_impute_and_sample_return_arrays_even_for_a_frame():
    frame = pd.DataFrame({"a": [1, 2, np.nan, 4], "b": [2.0, 4, 6, 8]})
    model = cde.CDE(max_steps=5).fit(frame)
    for result in (model.impute(frame), model.sample(4)):
        assert (type(result), result.shape, result.dtype.kind) == (np.ndarray, (4, 2), "f")


@pytest.mark.parametrize(("name", "cls"), [("paper", "CDE"), ("ours", "CDE"), ("detector", "CDEDetector")])
def test_a_released_model_answers_as_it_did(name, cls, tmp_path):
    then = json.loads((RELEASED / "answers.json").read_text())
    model, rows = getattr(cde, cls).load(RELEASED / f"{name}.cde"), np.array(then["rows"], dtype=float)
    model.save(tmp_path / "again.cde")
    for one in (model, type(model).load(tmp_path / "again.cde")):
        for method, answer in then[name].items():
            np.testing.assert_allclose(
                getattr(one, method)(4 if method == "sample" else rows), answer, atol=1e-3
            )


@pytest.mark.parametrize("command", ["impute", "score", "sample"])
def test_a_released_commands_model_with_categories_answers_as_it_did(command, tmp_path):
    given = ["-n", "5"] if command == "sample" else [str(RELEASED / "holed.csv")]
    main([command, *given, "--model", str(RELEASED / "command.cde"), "-o", str(tmp_path / "out.csv"), "-q"])
    now, then = pd.read_csv(tmp_path / "out.csv"), pd.read_csv(RELEASED / f"{command}.csv")
    pd.testing.assert_frame_equal(now, then, atol=1e-3)


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_model_of_every_format_version_answers_as_when_it_was_saved(version):
    then = json.loads((TESTS / f"data/model-v{version}.json").read_text())
    model = CDEDetector.load(TESTS / f"data/model-v{version}.cde")
    rows = pd.DataFrame(then["rows"], columns=then["columns"], dtype=float)
    np.testing.assert_allclose(model.decision_function(rows), then["decision"], atol=1e-3)
    np.testing.assert_allclose(model.impute(rows), then["imputed"], atol=1e-3)


def test_the_python_example_of_the_released_docs(tmp_path, monkeypatch):
    code = (TESTS / "data/example-0.1.txt").read_text()
    monkeypatch.chdir(tmp_path)
    exec(code, names := {})
    table, missing = names["table"], names["holed"].isna()
    error, plain = (abs(guess - table)[missing] / table.std() for guess in (names["frame"], table.median()))
    assert error.mean(axis=None) < plain.mean(axis=None)
    np.testing.assert_array_equal(names["same"].score_samples(table), names["scores"])
    assert np.sum(names["flags"] == -1) == 9
