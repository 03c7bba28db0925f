"""The verdicts that the side studies give."""

import numpy as np
import pandas as pd
import pytest

from cdebench.verdicts.budget import choose_mark
from cdebench.verdicts.claims import claims
from cdebench.verdicts.readings import survival
from made_up import scores_of


@pytest.mark.parametrize(
    ("variants", "words"),
    [
        (
            {"cde--a": 0.3, "cde--b": 0.8, "vae--b": 0.9},
            "claim fails with all",
        ),
        ({"cde--a": 0.3, "cde-loss": 0.8}, "holds with 1 and fails with 1"),
        ({"cde--a": 0.3, "cde--b": 0.6, "vae--b": 0.6}, "fails with 1 and is equivalent to 1"),
        ({"cde--a": 0.8}, "of 1 other choices of settings, the claim holds with all"),
    ],
)
def test_a_verdict_says_which_readings_it_survives(variants, words):
    scores = scores_of("anomaly", "f1", {"cde": 0.3, "vae": 0.6, "dagmm": 0.5} | variants)
    claim = next(one for one in claims() if one.read_in == "anomaly")
    assert words in survival(claim, claim.judge(scores, "cde"), scores, "cde")


def test_the_best_sign_is_the_one_that_parts_the_runs_that_moved():
    late = np.array([0.04, 0.04, 0.06, 0.3])
    runs = pd.DataFrame(
        {"late_of_whole": late, "late_share": late[::-1], "half_of_whole": 0.5, "moved": late > 0.05}
    )
    assert choose_mark(runs.assign(choosing=True)) == ("late_of_whole", 0.05)
