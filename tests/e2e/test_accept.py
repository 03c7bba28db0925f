"""`cde-bench accept` takes a refactor, and refuses each deliberate mutation where it shows."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from projects import TINY_CDE, models

REFACTOR = ("baselines/median.py", "import numpy as np", "import numpy as np\nUNUSED = 1")


MEAN = """
import numpy as np

class Mean:
    def fit(self, X):
        self.centre = np.nanmean(X, axis=0)

    def score_samples(self, X):
        return -np.abs(X - self.centre).sum(1)

    def impute(self, X):
        return np.where(np.isnan(X), self.centre, X)
"""


def listed(said):
    """Why each DATASET/METHOD must be trained."""
    return dict(re.findall(r"^  [\w-]+/(\S+): (.*?)(?: \([\d.]+ min\))?$", said, re.MULTILINE))


def files_of(project):
    return {
        path: path.read_bytes()
        for name in ("results", "runs")
        for path in project.folder.glob(f"{name}/**/*.*")
    }


def test_a_refactor_is_accepted_keeps_its_commit_and_copies_no_run(project):
    (project.folder / "README.md").write_text("<!-- from results/demo: carried-over -->\n<!-- end -->\n")
    project.commit()
    scores, before = project.scores(), files_of(project)
    rows = pd.read_csv(fingerprints := project.folder / "results/demo/imputation/fingerprints.csv")
    project.edit(*REFACTOR)
    assert "2 result(s) are identical\n" in project.bench("accept", "--dry-run")
    assert files_of(project) == before

    # The old code is then no longer that of the latest commit.
    project.commit()
    assert "Accepted" in project.bench("accept")
    project.bench("check", "--no-training")
    assert pd.read_csv(fingerprints)["commits"].equals(rows["commits"])
    assert json.loads((project.folder / "results/demo/provenance.json").read_text())["carried_over"] == 2
    for page in ("README.md", "results/demo/report.html"):
        assert "2 of the 4 results were trained by earlier code" in (project.folder / page).read_text()
    assert set(project.seed_files()) <= set(before)
    assert project.trained_by(reuse="published") == []
    assert project.trained_by() == models(methods=["median"])
    assert project.scores() == scores


def test_what_cannot_be_replayed_is_listed_with_its_cost(project):
    project.edit(*REFACTOR)
    project.set(".datasets.b", {"settings": {"gaussian": {"ridge": 0.5}}, "also": ["cde"]})
    said = project.bench("carry-over", "--moved", "imputation/a/med*", succeeds=False)
    assert {name: why[:22] for name, why in listed(said).items()} == {
        "a/median": "it is named as moved",
        "b/median": "the code that it was p",
        "b/gaussian": "its settings have chan",
        "b/cde": "it has no results",
    }
    assert re.search(r"about \d\.\d CPU minutes, and 1 that never ran", said)
    assert "matches no published" in project.bench("carry-over", "--moved", "*/a/medain", succeeds=False)


def test_a_commit_whose_code_is_not_the_published_code_is_no_evidence(project):
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    project.commit()
    assert set(listed(project.bench("carry-over", succeeds=False))) == {"a/median", "b/median"}


@pytest.fixture(scope="module")
def published_tables(finished_project, tmp_path_factory):
    """A user's method on five tables, of which some must stand for the others in a replay."""
    project = finished_project.copy(tmp_path_factory.mktemp("tables") / "project", ("results", "runs"))
    widths = {"narrow": 2, "plain": 4, "gaps": 5, "broad": 20, "wide": 30}
    for name, width in widths.items():
        table = pd.DataFrame(np.random.default_rng(0).normal(size=(900, width))).add_prefix("x")
        table.iloc[700, 0] = np.nan if name == "gaps" else 0
        table.to_csv(project.folder / f"{name}.csv", index=False)
    (project.folder / "mine.py").write_text(MEAN)
    project.set("tables", {name: {"path": f"{name}.csv"} for name in widths})
    project.set("methods.mean", {"class": "mine.Mean"})
    project.set(
        "suites.demo", {"imputation": {"seeds": 1, "methods": ["mean"], "datasets": dict.fromkeys(widths)}}
    )
    project.edit("workflow/cdebench/replay/comparison.py", "FEW_RESULTS = 60", "FEW_RESULTS = 0")
    project.make()
    project.commit()
    return project


@pytest.mark.parametrize(
    ("file", "old", "new", "moved"),
    [
        ("mine.py", "self.centre, X)", "1.001 * self.centre + 0.001, X)", "narrow plain gaps broad wide"),
        ("mine.py", "axis=0)", "axis=0) + 0.001 * (X.shape[1] > 10)", "broad wide"),
        ("workflow/cdebench/tasks/trial.py", "np.nanmedian(", "np.nanmean(", "gaps"),
        ("mine.py", "self.centre, X)", "self.center, X)", "narrow plain gaps broad wide"),
    ],
    ids=["one part in a thousand", "only on wide data", "only with missing values", "a crash"],
)
def test_a_mutation_is_refused_where_it_shows_and_nowhere_else(
    published_tables, tmp_path, file, old, new, moved
):
    project = published_tables.copy(tmp_path / "project")
    project.edit(file, old, new)
    said = project.bench("carry-over", succeeds=False)
    assert "Replaying 3 result(s)" in said
    stale = listed(project.bench("check", "--quick", succeeds=False))
    assert set(listed(said)) == set(stale) == {f"{name}/mean" for name in moved.split()}


@pytest.fixture(scope="module")
def published_network(finished_project, tmp_path_factory):
    project = finished_project.copy(tmp_path_factory.mktemp("network") / "project", ("results", "runs"))
    project.set("methods.cde.settings", {key: one for key, one in TINY_CDE.items() if key != "ascent_steps"})
    project.set("suites.demo.imputation", {"seeds": 1, "methods": ["cde"], "datasets": {"a": None}})
    project.make()
    # As if it had been compiled, which is no part of a fingerprint.
    project.set("compile", True)
    project.commit()
    return project


@pytest.mark.parametrize(
    ("file", "old", "new", "part"),
    [
        ("cde/training/stepping.py", "second.sqrt() * unbias", "second.sqrt() * unbias * 1.001", "losses"),
        ("cde/training/stepping.py", "20 * AVERAGE_EVERY", "21 * AVERAGE_EVERY", "losses"),
        ("cde/model/paper.py", '"ascent_steps": 30', '"ascent_steps": 31', "numbers of steps"),
    ],
    ids=["only when compiled", "only after many steps", "a default that the replay cuts short"],
)
def test_a_mutation_of_training_is_refused(published_network, tmp_path, file, old, new, part):
    project = published_network.copy(tmp_path / "project")
    project.edit(file, old, new)
    assert listed(project.bench("carry-over", succeeds=False))["a/cde"].startswith(f"its {part}")


def test_a_side_study_is_frozen_and_its_pages_say_so(project):
    shutil.rmtree(project.folder / "studies")
    (project.folder / "studies").mkdir()
    (project.folder / "studies/side.yaml").write_text("tasks: {imputation: {like: demo, methods: [median]}}")
    (project.folder / "README.md").write_text("<!-- from results/side: headline -->\n<!-- end -->\n")
    project.commit()
    for name in ("results", "runs"):
        shutil.rmtree(project.folder / name)
    project.make("all", suite="side")
    project.bench("quote")
    project.edit("baselines/median.py", "np.nanmedian", "np.nanmean")
    project.bench("check", "--no-training")
    assert "frozen" in project.bench("carry-over", "side")
    commit = project.start("git", "rev-parse", "--short=12", "HEAD").strip()
    for page in ("README.md", "results/side/report.html"):
        assert f"frozen. It was trained at commit {commit}," in (project.folder / page).read_text()
    assert "median/mae: committed" in project.bench("check", "--suites", "side", succeeds=False)
