"""The plan's rules: against scipy, by simulation, and on the published scores."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cde.errors import InputError
from cdebench.report.answers import answers, figures_text, intervals_table
from cdebench.report.digest import ASSETS
from cdebench.report.findings import findings
from cdebench.report.paper_tables import replicated, replication_counts
from cdebench.report.tuned import tuned_table
from cdebench.results.reading import read_task
from cdebench.verdicts.analysis_plan import read_plan
from cdebench.verdicts.claims import NOT_RUN, claims
from cdebench.verdicts.majority import by_majority
from cdebench.verdicts.replication import difference_interval, replication
from cdebench.verdicts.rule import PairedDifference, answer, seeds_to_decide
from made_up import scores_of
from projects import ROOT

PLAN = read_plan(ROOT / "claims.yaml")
PAPER = pd.read_csv(ASSETS / "paper-table2.csv")
SETS = tuple(PAPER["dataset"].unique())
TRIALS = 2000


def claim_on(words):
    (found,) = (claim for claim in claims() if words in claim.text)
    return found


def judged(words, scores, model="cde"):
    return claim_on(words).judge(scores, model)


def table_two(cde, vae, dagmm, **options):
    means = {"cde-tuned": cde, "vae-tuned": vae, "dagmm-tuned": dagmm}
    return scores_of("anomaly", "f1", means, SETS, **{"seeds": 20} | options).assign(
        salt=PLAN.salt_of("anomaly")
    )


def shares(rule, leads_of_trial):
    generator = np.random.default_rng(0)
    found = [answer(rule, leads_of_trial(generator)) for _ in range(TRIALS)]
    return {word: found.count(word) / TRIALS for word in ("yes", "no", "no effect", "can't tell")}


def test_a_paired_interval_is_scipys_of_the_seeds_mean_log_ratio():
    scores = scores_of("imputation", "mae", {"cde": 0.5, "vae": 0.6}, "abc", seeds=7, noise=0.05)
    # The plan has five seeds, so the other two count for nothing.
    logs = np.log(scores.query("seed < 5").pivot(index="seed", columns=["method", "dataset"], values="value"))
    expected = stats.ttest_rel(logs["vae"].mean(axis=1), logs["cde"].mean(axis=1))
    (contrast,) = (verdict := judged("clear lead", scores)).contrasts
    assert contrast.difference.interval() == pytest.approx(expected.confidence_interval())
    assert contrast.difference.interval(among=4) == pytest.approx(expected.confidence_interval(1 - 0.05 / 4))
    low, high = np.exp(-np.array(expected.confidence_interval()))[::-1]
    assert f"× ({low:.2f} to {high:.2f})" in verdict.evidence


@pytest.mark.parametrize(
    ("means", "noise", "expected", "gist"),
    [
        ((0.8, 0.7, 0.6), 0.01, "yes", "better than the VAE and DAGMM."),
        ((0.7, 0.7, 0.6), 0.01, "no effect", "better than DAGMM, but equivalent to the VAE."),
        # Both are clearly not zero, and wholly inside the margin of 0.02.
        ((0.71, 0.7, 0.6), 0.001, "no effect", "better than DAGMM, but equivalent to the VAE."),
        ((0.69, 0.7, 0.6), 0.001, "no effect", "better than DAGMM, but equivalent to the VAE."),
        ((0.65, 0.7, 0.6), 0.01, "no", "better than DAGMM, but worse than the VAE."),
        ((0.7, 0.7, 0.6), 0.1, "can't tell", "better than DAGMM, but not clearly different from the VAE. If"),
    ],
)
def test_an_answer_follows_the_scores_and_names_each_baseline(means, noise, expected, gist):
    verdict = judged("F1", table_two(*means, noise=noise))
    assert (verdict.verdict, verdict.is_planned) == (expected, True)
    assert verdict.gist.startswith(f"In F1, CDE is {gist}")


@pytest.mark.parametrize(
    "change",
    [
        lambda scores: scores.assign(salt=1),
        lambda scores: scores.query("seed < 19 or dataset != 'thyroid'"),
        lambda scores: scores.query("dataset != 'thyroid'"),
        lambda scores: scores.assign(method=scores["method"].str.removesuffix("-tuned")),
    ],
    ids=["salt", "seeds", "datasets", "untuned"],
)
def test_an_answer_from_other_runs_than_the_planned_is_provisional(change):
    scores = change(table_two(0.8, 0.7, 0.6))
    assert answers(scores).rows[0][1].text == "yes (provisional)"
    assert findings(scores)[0].heading.endswith("holds (provisional).")


@pytest.mark.parametrize(
    ("means", "failing", "expected"),
    [
        ((0.8, 0.7, 0.6), "cde-tuned", "can't tell"),
        ((0.8, 0.7, 0.6), "vae-tuned", "yes"),
        ((0.65, 0.7, 0.6), "cde-tuned", "no"),
        ((0.65, 0.7, 0.6), "vae-tuned", "can't tell"),
    ],
)
def test_a_failed_seed_never_helps_the_method_that_failed(means, failing, expected):
    scores = table_two(*means)
    scores.loc[scores.index[scores["method"] == failing][0], ["status", "value"]] = ["failed", np.nan]
    verdict = judged("F1", scores)
    assert verdict.verdict == expected
    assert "Failed: 1 of 240 runs." in verdict.evidence


@pytest.mark.parametrize(("cde", "expected"), [(30, "yes"), (55, "yes"), (62.5, "can't tell"), (70, "no")])
def test_as_good_means_no_worse_than_the_margin(cde, expected):
    scores = scores_of("sampling", "frechet", {"cde": cde, "vae": 50}, ["a"], seeds=5, noise=1)
    assert judged("as good", scores).verdict == expected


@pytest.mark.parametrize(("count", "expected"), [(12, "no"), (30, "yes"), (40, "can't tell"), (48, "no")])
def test_the_count_of_components_must_lie_in_its_range(count, expected):
    scores = scores_of("sampling", "components", {"cde-random-start": count}, ["a"], seeds=5, noise=2)
    assert judged("30 of 50", scores).verdict == expected


def test_an_image_claim_is_judged_on_each_set_and_shows_its_other_measures():
    parts = [
        scores_of("sampling", metric, {"cde": own, "made": 0.5, "gf": 0.2}, [dataset], seeds=5)
        for dataset, own in (("mnist", 0.3), ("fashion-mnist", 0.9))
        for metric in ("density", "coverage")
    ]
    verdict = judged("MADE", pd.concat(parts))
    assert (verdict.verdict, verdict.gist) == (
        "no",
        "In density score, CDE is better than GF on both datasets and MADE on Fashion-MNIST, "
        "but worse than MADE on MNIST.",
    )
    assert intervals_table(claim_on("MADE"), verdict).rows[0][-1].text.startswith("coverage 0.3")


@pytest.mark.parametrize(("frechet", "is_shown"), [(10, False), (40, True)])
def test_a_measure_beside_the_planned_one_is_shown_where_it_disagrees_and_decides_nothing(frechet, is_shown):
    means = {
        "density": {"cde": 0.9, "made": 0.5, "gf": 0.4},
        "frechet": {"cde": frechet, "made": 20, "gf": 90},
    }
    scores = pd.concat(scores_of("sampling", name, one, ["mnist"], seeds=5) for name, one in means.items())
    _, verdict, gist = (cell.text for cell in answers(scores).rows[0])
    assert verdict == "yes (provisional)"
    assert gist.endswith("the Fréchet distance, it is better than GF, but worse than MADE.") == is_shown
    ours = figures_text(judged("MADE", scores))
    assert ("Fréchet distance is 40.0, against 20.0 for MADE and 90.0 for GF" in ours) == is_shown
    assert findings(scores)[0].text.endswith("the Fréchet distance, finds it worse than MADE.") == is_shown


def test_a_claim_that_lacks_one_of_its_tasks_gets_no_yes():
    scores = scores_of("sampling", "frechet", {"cde": 10, "cde-two-stage": 20}, seeds=5)
    assert judged("two stages", scores).verdict == "can't tell"
    assert judged("F1", scores) == NOT_RUN


def test_the_seeds_that_would_decide_are_the_fewest_whose_interval_clears_zero():
    needed = seeds_to_decide("ahead", [PairedDifference(0.03, 0.1, 5, 0.001)])
    half = [stats.t.ppf(0.975, seeds - 1) * 0.1 / math.sqrt(seeds) for seeds in (needed - 1, needed)]
    assert half[0] > 0.03 > half[1]


def noisy_table_two(means):
    """Each seed's leads, for these mean F1s and the covariance of the published seeds."""
    scores = read_task(ROOT / "results/standard/anomaly").query("metric == 'f1'")
    names = ["cde-tuned", "vae-tuned", "dagmm-tuned"]
    tables = (
        rows.pivot(index="seed", columns="method", values="value") for _, rows in scores.groupby("dataset")
    )
    covariance = sum(table[names].cov() for table in tables) / len(SETS) ** 2
    (planned,) = claim_on("F1").planned.comparisons

    def trial(generator):
        own, *baselines = generator.multivariate_normal(means, covariance, planned.seeds).T
        return [PairedDifference.of(own - one, planned.margin) for one in baselines]

    return trial


def test_the_papers_own_table_two_at_our_noise_gets_a_yes():
    means = PAPER.groupby("method")["f1"].mean()[["cde", "vae", "dagmm"]]
    assert shares("ahead", noisy_table_two(means))["yes"] >= 0.8


# 5%, with the simulation's own error.
SELDOM = stats.binom.ppf(0.99, TRIALS, 0.05) / TRIALS


@pytest.mark.parametrize("means", [(0.75, 0.75, 0.75), (0.75, 0.75, 0.6)], ids=["both", "one"])
def test_a_tie_in_table_two_seldom_gets_a_yes_or_a_no(means):
    found = shares("ahead", noisy_table_two(means))
    assert 0.01 < found["yes"] + found["no"] <= SELDOM


@pytest.mark.parametrize(
    ("rule", "truths", "false"),
    [
        ("ahead", [0, 0, 0, 0], ("yes", "no")),
        ("ahead", [0, 9, 9, 9], ("yes", "no")),
        ("ahead", [-1, 9], ("yes", "no effect")),
        ("as good", [-1, 9], ("yes", "no")),
        ("as good", [-1] * 6, ("yes", "no")),
        ("within", [1, 0], ("yes", "no")),
    ],
)
def test_five_seeds_on_the_edge_of_a_rule_seldom_get_a_false_answer(rule, truths, false):
    found = shares(
        rule, lambda generator: [PairedDifference.of(generator.normal(one, 0.5, 5), 1) for one in truths]
    )
    assert sum(found[word] for word in false) <= SELDOM


@pytest.mark.parametrize("suite", ["demo", "standard"])
def test_real_held_out_images_beat_made_and_gf(suite):
    assert judged("MADE", read_task(ROOT / "results" / suite / "sampling"), "truth").verdict == "yes"


def test_a_figures_interval_is_welchs():
    ours, theirs = np.random.default_rng(0).normal([[0.6], [0.62]], [[0.05], [0.01]], (2, 20))
    figures = ((one.mean(), one.std(ddof=1), len(one)) for one in (ours[:9], theirs))
    expected = stats.ttest_ind(ours[:9], theirs, equal_var=False).confidence_interval(0.9)
    assert difference_interval(*figures, 0.9) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mean", "std", "expected"),
    [
        (0.61, 0.001, "replicates"),
        (0.62, 0.001, "can't tell"),
        (0.63, 0.001, "higher"),
        (0.57, 0.001, "lower"),
        (0.57, 0.08, "replicates"),
    ],
)
def test_a_figure_replicates_within_the_margin_or_the_papers_deviation(mean, std, expected):
    assert replication((mean, 0.01, 20), 0.6, std, PLAN.table_2) == expected


def test_the_replicated_scores_are_counted():
    scores = table_two(0.67, 0.63, 0.48, noise=0.001)
    # Thyroid's three, and no others, are within reach of these figures. Two on Arrhythmia lie below ours.
    assert list(replicated(scores).query("answer == 'replicates'")["dataset"]) == ["thyroid"] * 3
    assert "we replicate 3. Ours is higher for 2 and lower for 7," in replication_counts(scores)


@pytest.mark.parametrize(
    ("cde", "answer", "words"),
    [
        (0.8, "the paper's claim holds", "better than the VAE (0.700) and DAGMM (0.600)."),
        (0.7, "too small to count", "better than DAGMM (0.600), but equivalent to the VAE (0.700)."),
        (0.5, "the paper's claim does not hold", "worse than the VAE (0.700) and DAGMM (0.600)."),
    ],
)
def test_the_finding_follows_the_scores(cde, answer, words):
    (finding,) = findings(table_two(cde, 0.7, 0.6, noise=1e-4))
    assert finding.heading.startswith("Anomaly detection: ") and finding.heading.endswith(f"{answer}.")
    assert finding.text == f"CDE's F1 is {cde:.3f} (the paper reports 0.790), which is {words}"


@pytest.mark.parametrize(("cde", "words"), [(0.3, "and better than"), (0.6, "and no better than")])
def test_the_finding_on_imputation_names_the_median(cde, words):
    scores = scores_of("imputation", "mae", {"cde": cde, "vae": 0.2, "median": 0.5}, seeds=5, noise=1e-4)
    assert findings(scores)[0].text.endswith(f"{words} filling in each column's median (0.500).")


def test_a_comparison_on_fewer_seeds_gives_no_second_mean_for_cde():
    scores = scores_of("anomaly", "f1", {"cde-tuned": 0.7, "part-one-tuned": 0.8}, SETS, seeds=20, noise=1e-4)
    text = figures_text(judged("Compressing", scores))
    assert "differs by -0.100" in text and "0.700" not in text


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("margin: 0.02\n        seeds: 20", "seeds: 20", "margin: Field required"),
        ("    paper: about 30\n", "", "paper: Field required"),
        ("rivals: [truth]", "rivals: []", "either `rivals` or a figure"),
    ],
)
def test_a_faulty_plan_is_refused(old, new, words, tmp_path):
    (path := tmp_path / "claims.yaml").write_text((ROOT / "claims.yaml").read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        read_plan(path)


def test_a_verdict_counts_only_the_runs_that_it_compares():
    compared = scores_of("imputation", "mae", {"cde": 0.5, "cde-two-stage": 0.9}, ["a"], seeds=4)
    alone = scores_of("imputation", "mae", {"cde": 0.5}, ["b"], seeds=4)
    for scores in (compared, alone):
        scores.loc[0, ["status", "value"]] = ["failed", np.nan]
    evidence = by_majority(pd.concat([compared, alone]), "cde", ["imputation"], ["cde-two-stage"]).evidence
    assert "Failed: 1 of 8 runs." in evidence


def test_table_twos_verdict_is_of_the_tuned_methods_and_never_of_their_ceiling():
    means = {"cde": 0.3, "vae": 0.6, "dagmm": 0.5, "cde-tuned": 0.8, "vae-tuned": 0.7, "dagmm-tuned": 0.6}
    scores = scores_of("anomaly", "f1", means, ["thyroid", "arrhythmia"], noise=0.001)
    ceilings = scores_of(
        "anomaly", "f1_ceiling", {"cde-tuned": 0.85, "vae-tuned": 0.99}, ["thyroid", "arrhythmia"], noise=0
    )
    scores = pd.concat([scores, ceilings], ignore_index=True)
    assert next(one for one in claims() if "F1" in one.text).judge(scores, "cde").verdict == "yes"
    chosen = np.where(scores["seed"] < 7, '{"scaling": "robust"}', '{"scaling": "minmax"}')
    row = next(
        one for one in tuned_table(scores.assign(chosen=chosen, diverged=0)).rows if one[1].text == "CDE"
    )
    texts = [one.text for one in row]
    assert texts == [
        "Thyroid",
        "CDE",
        "0.300",
        "0.800",
        "0.850",
        "0.670",
        "10 / 10",
        "scaling robust ×7, minmax ×3",
    ]
