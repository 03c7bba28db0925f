"""The tables and their marks."""

import numpy as np
import pytest
from scipy import stats

from cdebench import load_results
from cdebench.report.comparisons import across_datasets
from cdebench.report.layout import Entry, latex, markdown, plain_table
from cdebench.report.tables import task_table
from cdebench.report.tuned import tuned_table
from cdebench.results.scores import mean_ranks
from cdebench.verdicts.numbers import number
from made_up import scores_of


@pytest.mark.parametrize(("other", "seeds", "bold"), [(0.9, 10, True), (0.501, 10, False), (0.9, 2, False)])
def test_bold_marks_only_a_supported_winner(other, seeds, bold):
    table = task_table("imputation", scores_of("imputation", "mae", {"x": 0.5, "y": other}, seeds=seeds))
    assert [result.bold for result in table.rows[0]] == [False, bold, False]


def test_marks_stand_where_the_numbers_do():
    scores = scores_of("imputation", "mae", {"my_x": 0.5, "y": 0.9}, seeds=3, noise=0, partial="5 of 9 rows")
    scores.loc[0, "status"] = "unconverged"
    scores.loc[[3, 9, 10, 11], ["status", "value"]] = ["failed", np.nan]
    table = task_table("imputation", scores)
    assert "| a (partial: 56% of the rows) | 0.500 ± 0.000 | 0.900 ± 0.000 (1 failed) |" in markdown(table)
    assert "| failed (3) |" in markdown(table)
    assert r"my\_x" in latex(table)
    assert latex(table).isascii()
    assert mean_ranks(scores, "mae").to_dict() == {"my_x": 1, "y": 2}


def test_across_datasets_counts_and_tests_the_means():
    scores = scores_of("adbench", "auroc", {"x": 0.803, "y": 0.8}, datasets="abcdefghi", seeds=3)
    means = scores.groupby(["dataset", "method"])["value"].mean().unstack()
    differences, (row,) = means["x"] - means["y"], across_datasets("adbench", scores, "x").rows
    expected = [
        str(sum(differences > 0)),
        str(sum(differences < 0)),
        f"{stats.wilcoxon(differences).pvalue:.2g}",
    ]
    assert [row[at].text for at in (1, 2, 4)] == expected


def test_a_mean_midway_between_two_printed_values_has_one_text():
    assert len({number(np.nextafter(0.7635, side)) for side in (0, 0.7635, 1)}) == 1


def test_fewer_seeds_are_marked():
    scores = scores_of("imputation", "mae", {"x": 0.5, "y": 0.9}, ["a"], seeds=4, noise=0)
    text = markdown(task_table("imputation", scores.query("method == 'x' or seed < 2")))
    assert "| 0.500 ± 0.000 | 0.900 ± 0.000 [2] |" in text


@pytest.mark.parametrize(
    ("task", "metric", "labelled"), [("imputation", "mae", True), ("adbench", "auroc", False)]
)
def test_a_table_of_imputations_says_that_cde_r_has_no_cde_in_them(task, metric, labelled):
    table = task_table(task, scores_of(task, metric, {"cde-r": 0.5, "knn": 0.6}))
    assert ("without CDE" in table.header[1]) == labelled


def test_a_mean_over_fewer_datasets_is_marked():
    scores = load_results(task="anomaly").query("method in ('knn', 'knn-tuned', 'vae', 'vae-tuned')")
    scores = scores[~scores["method"].str.startswith("knn") | (scores["dataset"] == "thyroid")]
    table = tuned_table(scores.assign(chosen="{}", diverged=0))
    rows = {(row[0].text, row[1].text): row[2].text for row in table.rows}
    assert rows["mean", "kNN"] == rows["Thyroid", "kNN"] + " (1 of 4 sets)"
    assert "sets" not in rows["mean", "VAE"]
    assert ("Arrhythmia", "kNN") not in rows


def test_a_users_words_stay_text_in_markdown_and_latex():
    table = plain_table(
        "T", ["chosen"], [[Entry("a|b *c* [d](e) <i> _f_ g_h #1 $x^2 & \\z\n{~}", verbatim=True)]]
    )
    assert r"| a\|b \*c\* \[d\](e) \<i\> \_f\_ g_h #1 \$x^2 \& \\z {\~} |" in markdown(table)
    assert r"g\_h \#1 \$x\textasciicircum{}2 \& \textbackslash{}z \{\textasciitilde{}\} \\" in latex(table)
