"""The answers and tables that the side studies give."""

import numpy as np
import pytest
from scipy import stats

from cdebench.report.budget import budget_table
from cdebench.verdicts.analysis_plan import read_plan
from cdebench.verdicts.claims import claims
from made_up import scores_of


def counts(means):
    datasets = ["mnist", "fashion-mnist"]
    return scores_of("sampling", "components", means, datasets, seeds=5, noise=0.1).assign(
        salt=read_plan().salt
    )


@pytest.mark.parametrize(
    ("own", "varied", "expected"),
    [
        (48, (45, 30), "depends on ρ"),
        (30, (28, 5), "depends on ρ"),
        (48, (45, 10), "no"),
        (35, (30, 25), "yes"),
    ],
)
def test_the_count_of_components_depends_on_rho_if_only_some_values_give_a_no(own, varied, expected):
    study = counts(
        dict(zip(["cde-random-start--rho-1e-6", "cde-random-start--rho-1e-5"], varied, strict=True))
    )
    (claim,) = (one for one in claims({"components": study}) if "30 of 50" in one.text)
    assert claim.judge(counts({"cde-random-start": own}), "cde").verdict == expected


def test_the_budget_table_has_each_paired_change_and_the_changes_of_order():
    means = {"vae": 0.3, "maf": 0.4, "cde": 0.7, "vae--longer": 0.25, "maf--longer": 0.1, "cde--longer": 0.8}
    scores = scores_of("imputation", "mae", means, ["musk"], seeds=3)
    table, values = budget_table(scores), scores.groupby("method")["value"].apply(list)
    low, high = stats.ttest_rel(values["cde--longer"], values["cde"]).confidence_interval()
    assert [row[1].text for row in table.rows] == ["VAE", "MAF", "CDE"]
    assert table.rows[2][4].text == f"{np.mean([low, high]):+.3f} ({low:.3f} to {high:.3f})"
    assert table.notes[-1] == "With the longer training, MAF passes VAE on Musk."
