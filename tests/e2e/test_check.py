"""`cde-bench check` and `show`, in a project that has been run."""

import json
import re
import shutil

import pandas as pd
import pytest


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


def test_check_passes_on_unchanged_code(project):
    assert "demo: no difference" in project.start("cde-bench", "check")


@pytest.mark.parametrize(
    ("file", "old", "new", "result"),
    [
        (
            "baselines/gaussian.py",
            "return -0.5 * np.einsum",
            "return 0.5 * np.einsum",
            "a/gaussian/log_likelihood",
        ),
        (
            "workflow/cdebench/tasks/imputation.py",
            "_Rows(train, ",
            "_Rows(np.r_[train, test], ",
            "a/gaussian/mae",
        ),
    ],
    ids=["a flipped score sign", "test rows leaked into training"],
)
def test_check_bites(project, file, old, new, result):
    project.edit(file, old, new)
    report = project.bench("check", succeeds=False)
    assert re.search(rf"imputation/{result}: committed \S+, now \S+, tolerance \S+", report)
    assert "cde-bench accept" in report


def test_the_quick_check_needs_no_data_and_names_the_results(project):
    for name in ("runs", "data"):
        shutil.rmtree(project.folder / name)
    project.edit("baselines/gaussian.py", '"""Control: one', '# A comment.\n"""Just one')
    assert "demo: no difference" in project.bench("check", "--quick")
    project.set(".datasets.b", {"settings": {"gaussian": {"ridge": 0.5}}, "also": ["cde"]})
    project.set(".datasets.a.fewer_seeds.gaussian", 1)
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    found = re.findall(r"imputation/(\S+): (.*)", project.bench("check", "--quick", succeeds=False))
    assert dict(found) == {
        "a/gaussian": "it has 2 seed(s), and the suite asks for 1",
        "b/gaussian": "its settings have changed",
        "b/cde": "it has no results",
        **dict.fromkeys(["a/median", "b/median"], "its code has changed"),
    }


@pytest.mark.parametrize("file", ["README.md", "results/demo/imputation/table.md", "results/demo/scores.csv"])
def test_check_catches_an_edited_number(project, file):
    (project.folder / "README.md").write_text("<!-- from results/demo: headline -->\n<!-- end -->\n")
    project.bench("quote")
    project.bench("check", "--no-training")
    text = (project.folder / file).read_text()
    (project.folder / file).write_text(re.sub(r"\d\.\d", "7.7", text, count=1))
    assert file in project.bench("check", "--no-training", succeeds=False)
