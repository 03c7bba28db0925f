"""The tutorials, the README's example, and the API reference."""

import doctest
import inspect
import pkgutil
import re
import shlex
import sys

import pytest
from scipy import stats

from cde.command.cli import main
from cdebench.report.params import PLACES, params_reference
from cdebench.settings.schema import Section
from projects import ROOT

DOCUMENTED = [
    name
    for page in sorted(ROOT.glob("docs/api-*.md"))
    for name in re.findall(r"^::: (\w+\.\S+)", page.read_text(), re.MULTILINE)
]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def followed(page):
    """Run a page's code from top to bottom, and return the names that it made."""
    names, text = {}, (ROOT / "docs" / page).read_text()
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, names)
        for line in code.splitlines() if language == "sh" else ():
            main(shlex.split(line)[1:])
    return names


def test_fill_score_and_sample_your_table(tmp_path):
    names = followed("your-table.md")
    whole, scored = names["whole"], names["scored"]
    assert (names["filled"]["petal_width"] - whole["petal_width"])[names["was_blank"]].abs().mean() < 0.25
    assert (scored["rank"][7], scored["unusual_columns"][7].split(" | ")[0]) == (1, "petal_length")
    assert names["new"]["petal_length"].corr(names["new"]["petal_width"]) > 0.85
    assert names["low"] < stats.linregress(whole["petal_length"], whole["petal_width"]).slope < names["high"]
    assert (tmp_path / "flowers.png").exists()


def test_the_readme_and_the_report_show_one_example_and_it_runs(real_data, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    assert code.strip() in (ROOT / "results/standard/report.html").read_text()
    exec(code, {})
    assert "IsolationForest (yours)" in capsys.readouterr().out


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
