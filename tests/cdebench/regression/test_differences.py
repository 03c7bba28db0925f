"""Fresh scores against committed ones."""

import numpy as np

from cdebench.regression.differences import differences, moves
from cdebench.regression.tolerance import Tolerances
from made_up import scores_of


def test_measured_rounding_counts_before_the_seeds_spread():
    committed = scores_of(
        "anomaly", "auroc", dict.fromkeys(["wild", "net", "control"], 0.5), ["a"], noise=0.1, seeds=3
    )
    rounded = committed.assign(value=committed["value"] + 0.02 * (committed["method"] == "wild"))
    tolerances = Tolerances(committed, {("anomaly", "wild"), ("anomaly", "net")}, moves(committed, rounded))
    for shift, expected in [
        (1e-6, []),
        (0.005, ["control"]),
        (0.05, ["net", "control"]),
        (0.1, ["wild", "net", "control"]),
    ]:
        found = differences(tolerances, committed.assign(value=committed["value"] + shift))
        assert [problem.split("/")[2] for problem in found] == expected
    assert len(differences(tolerances, committed.assign(value=np.nan))) == 3


def test_a_chaotic_run_is_still_held_to_its_first_loss():
    committed = scores_of("anomaly", "f1", {"net": 0.5}, ["a"]).assign(first_loss=3.0)
    tolerances = Tolerances(committed, {("anomaly", "net")}, moves(committed, committed.assign(value=0.1)))
    (found,) = differences(tolerances, committed.assign(value=0.9, first_loss=3.03))
    assert found.startswith("anomaly/a/net/first_loss: committed 3, now 3.03")
