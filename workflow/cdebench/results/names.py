"""The names by which a paper calls the methods, the datasets and the measures."""

import re

TUNED, SWEEP = "-tuned", re.compile(r"cde-f(\d+)-k(\d+)")
METHODS = {
    "vae": "VAE",
    "realnvp": "Real-NVP",
    "maf": "MAF",
    "made": "MADE",
    "gf": "GF",
    "dagmm": "DAGMM",
    "cde": "CDE",
    "cde-plus": "CDE+",
    "residual-only": "Residual only",
    "literal-linear": "Literal, linear code",
    "literal-minmax": "Literal, scaled code",
    "cde-loss": "CDE (by its loss)",
    "cde-r": "CDE-R",
    "cde-r-held-out": "CDE-R (held out)",
    "cde-two-stage": "CDE (two stages)",
    "cde-random-start": "CDE (random start)",
    "cde-f4-k1": "K = 1, F = 4",
    "cde-f4-k3": "K = 3, F = 4",
    "cde-f4-k5": "K = 5, F = 4",
    "cde-f2-k3": "K = 3, F = 2",
    "cde-f8-k3": "K = 3, F = 8",
    "part-one": "CDE without the autoencoder",
    "untrained": "CDE (untrained)",
    "ae-gmm": "Autoencoder + GMM",
    "ae-gmm-wide": "Autoencoder + GMM (wide)",
    "gf-untrained": "GF (untrained)",
    "classifier": "Feature extractor",
    "code-fourier": "Fourier density",
    "code-rank-1": "Fourier density, rank 1",
    "code-diagonal": "Diagonal GMM",
    "code-full": "Full GMM",
    "code-diagonal-equal-rank": "Diagonal GMM, equal rank",
    "median": "Median",
    "gaussian": "Gaussian",
    "knn": "kNN",
    "knn-5": "kNN (5)",
    "knn-50": "kNN (50)",
    "iterative": "Iterative imputer",
    "forest": "Extra trees",
    "boosted": "Boosted trees",
    "copula": "Gaussian copula",
    "independent": "Independent columns",
    "iforest": "Isolation Forest",
    "robust-covariance": "Robust covariance",
    "truth": "Held-out rows",
}
IN_THE_PAPER = ("vae", "realnvp", "maf", "made", "gf", "dagmm", "cde")
DATASETS = {
    "miniboone": "MiniBooNE",
    "bsds300": "BSDS300",
    "gas": "Gas Sensor",
    "musk": "Musk",
    "ida2016": "IDA2016",
    "blogfeedback": "BlogFeedback",
    "isolet": "ISOLET",
    "kddcup99": "KDDCUP",
    "kddcup99-rev": "KDDCUP-Rev",
    "thyroid": "Thyroid",
    "arrhythmia": "Arrhythmia",
    "mnist": "MNIST",
    "mnist-08": "MNIST (0 and 8)",
    "fashion-mnist": "Fashion-MNIST",
    "swiss-roll": "Swiss roll",
    "s-curve": "S-curve",
    "fish-bowl": "Fish bowl",
    "breast-cancer": "Breast cancer",
    "diabetes": "Diabetes",
    "digits": "Digits",
    "wine": "Wine",
}
MEASURES = {
    "mae": "Mean absolute error of the imputed cells, in standard deviations",
    "mae_raw": "Mean absolute error of the imputed cells",
    "mae_mcar": "Mean absolute error of cells hidden at random, in standard deviations",
    "log_likelihood": "Test log-likelihood, in nats",
    "log_likelihood_std": "Test log-likelihood in standardised units, in nats",
    "f1": "F1 score",
    "auroc": "AUROC",
    "ap": "Average precision",
    "precision": "Precision",
    "recall": "Recall",
    "frechet": "Fréchet distance between sampled and real images",
    "density": "Density",
    "coverage": "Coverage",
    "off_manifold": "Distance of the samples from the surface",
    "energy": "Energy distance",
    "detection": "AUROC of telling samples from real rows",
}


def method_name(method: str) -> str:
    """The label in tables and figures. A user's method and a study's variant keep their own names."""
    varied, _, variant = method.partition("--")
    base = varied.removesuffix(TUNED)
    return METHODS.get(base, base) + " (tuned)" * (base != varied) + f", {variant}" * bool(variant)


def dataset_name(dataset: str) -> str:
    """A development set goes by its name in its collection."""
    return DATASETS.get(dataset) or dataset.removeprefix("adbench-").removeprefix("rdatasets-")
