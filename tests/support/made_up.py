"""Scores that no model made."""

import numpy as np

from cdebench.results.scores import read_csv, scores_csv


def scores_of(task, metric, means, datasets=("a", "b"), seeds=10, noise=0.01, partial=None):
    generator = np.random.default_rng(0)
    runs = [
        {
            "task": task,
            "dataset": dataset,
            "method": method,
            "data": {"partial": partial},
            "records": [
                {"seed": seed, "status": "ok", "metrics": {metric: mean + noise * generator.normal()}}
                for seed in range(seeds)
            ],
        }
        for dataset in datasets
        for method, mean in means.items()
    ]
    return read_csv(scores_csv(runs))
