"""The tutorials, the README's example, and the API reference."""

import doctest
import inspect
import pkgutil
import re
import shlex
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cde.command.cli import main
from cdebench.report.params import PLACES, params_reference
from cdebench.settings.schema import Section
from manual import examples
from projects import ROOT

DOCUMENTED = [
    name
    for page in sorted(ROOT.glob("docs/reference/*.md"))
    for name in re.findall(r"^::: (\w+\.\S+)", page.read_text(), re.MULTILINE)
]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_fill_score_and_sample_your_table():
    names = {}
    for language, code in examples("docs/your-table.md"):
        if language == "python":
            exec(code, names)
        for line in code.splitlines() if language == "sh" else ():
            main(shlex.split(line)[1:])
    table, filled, scored, new = (pd.read_csv(f"{one}.csv") for one in ("flowers", "filled", "scored", "new"))
    whole, missing = names["whole"], table["petal_width"].isna()
    for imputed in (filled, names["imputed"], names["frame"]):
        assert (imputed["petal_width"] - whole["petal_width"])[missing].abs().mean() < 0.25
    assert (scored["rank"][7], scored["unusual_columns"][7].split(" | ")[0]) == (1, "petal_length")
    assert new["petal_length"].corr(new["petal_width"]) > 0.85
    np.testing.assert_array_equal(names["same"].score_samples(table), names["scores"])
    assert names["flags"][7] == -1 and np.sum(names["flags"] == -1) == 8
    assert names["low"] < stats.linregress(whole["petal_length"], whole["petal_width"]).slope < names["high"]


def test_the_readmes_example_prints_what_it_shows(capsys):
    blocks = dict(examples("README.md", "Benchmark your own method"))
    exec(blocks["python"], {})
    assert capsys.readouterr().out.split() == blocks["text"].split()


@pytest.mark.parametrize("path", DOCUMENTED)
def test_every_name_of_the_reference_explains_its_arguments(path):
    found = pkgutil.resolve_name(path)
    methods = [name for name in vars(found) if not name.startswith("_")] if inspect.isclass(found) else []
    # scikit-learn adds set_fit_request and the like.
    functions = [getattr(found, name) for name in methods if not name.endswith("_request")]
    for one in [found, *filter(inspect.isroutine, functions)]:
        assert inspect.getdoc(one), one
        if inspect.isclass(one) and "__init__" not in vars(one):
            continue
        text = "\n".join(inspect.getdoc(part) or "" for part in getattr(one, "__mro__", [one]))
        arguments = set(inspect.signature(one).parameters) - {"self"}
        assert arguments <= set(re.findall(r"^ +\**(\w+): ", text, re.MULTILINE)), one


def test_the_examples_of_the_reference():
    modules = {sys.modules[pkgutil.resolve_name(path).__module__] for path in DOCUMENTED}
    results = [doctest.testmod(module) for module in modules]
    assert sum(one.failed for one in results) == 0
    assert sum(one.attempted > 0 for one in results) >= 11


def test_the_reference_of_params_has_every_key():
    assert set(PLACES) == set(Section.__subclasses__())
    keys = [field.alias or name for section in PLACES for name, field in section.model_fields.items()]
    assert re.findall(r"^\| `(\w+)` \|", params_reference(), re.MULTILINE) == keys
    assert re.findall(r"^\| `.*[^.] \|$", params_reference(), re.MULTILINE) == []
