"""Made-up tables and small settings, for the tests of the estimators."""

import numpy as np
import pandas as pd

SMALL = {"hidden": (16,), "rank": 3, "cutoff": 3, "members": 1, "max_steps": 30}


def with_missing(rows, share=0.15):
    return np.where(np.random.default_rng(1).random(rows.shape) < share, np.nan, rows)


TINY = {"hidden": (8,), "rank": 2, "cutoff": 2, "members": 1, "max_steps": 10}


def customers(rows, seed):
    generator = np.random.default_rng(seed)
    size = generator.normal(size=rows)
    columns = {
        "size": size,
        "weight": size + 0.5 * generator.normal(size=rows),
        "bonus": np.where(generator.random(rows) < 0.8, 0, generator.lognormal(8, 1, rows).round()),
        "plan": pd.array(generator.choice([20, 60, 190], rows), dtype="Int64"),
        "kind": np.where(size > 0, "large", "small"),
        "grade": pd.Categorical(generator.choice(list("abc"), rows), list("cbad"), ordered=True),
        "member": pd.array(size > 1, dtype="boolean"),
        "day": pd.date_range("2020-01-01", periods=rows),
        "remark": [f"remark {n}" for n in range(rows)],
    }
    return pd.DataFrame(columns).set_axis(range(500, 500 + rows))


def incomplete(frame):
    return frame.mask(np.random.default_rng(1).random(frame.shape) < 0.15)


def planted(share, rows=500):
    generator = np.random.default_rng(0)
    X = np.tanh(generator.normal(size=(rows, 3))) @ generator.normal(size=(3, 8))
    X += 0.2 * generator.normal(size=X.shape)
    odd = np.arange(rows) < share * rows
    centre = X.mean(0) + 1.8 * X.std(0) * generator.choice([-1, 1], 8)
    X[odd] = centre + 0.03 * generator.normal(size=(odd.sum(), 8))
    return X, odd


def parcels(seed, rows=400):
    """A rare depot, and towns that each lie in one country."""
    generator = np.random.default_rng(seed)
    size, town = generator.normal(50, 10, rows), generator.integers(0, 8, rows)
    return pd.DataFrame(
        {
            "size": size,
            "weight": 2 * size + generator.normal(0, 4, rows),
            "depot": np.where(generator.random(rows) < 0.05, "annex", "main"),
            "town": [f"town {one}" for one in town],
            "country": [f"country {one // 2}" for one in town],
        }
    )
