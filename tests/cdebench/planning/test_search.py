"""The candidates of a search."""

import pytest

from cdebench.planning.search import candidates
from cdebench.settings.config import load_params
from cdebench.settings.schema import Range
from projects import ROOT


def load(key=None, value=None):
    for part in reversed(key.split(".") if key else []):
        value = {part: value}
    return load_params(value, ROOT / "params.yaml")


def test_the_papers_search_covers_its_grid_and_ranges():
    search = load().suites["paper"]["imputation"].search
    drawn = candidates(search.spaces["cde"], search.candidates)
    assert len({(one["latent_dim"], one["rank"], one["cutoff"]) for one in drawn}) == 4 * 5 * 5
    assert all(0.05 <= one[key] <= 0.2 for one in drawn for key in ("dropout", "mu"))
    # Both the paper's range of ρ and values that leave the components alive.
    assert sum(one["rho"] >= 0.05 for one in drawn) >= 5
    assert sum(one["rho"] < one["mu"] / 1000 for one in drawn) >= 20
    rates = [one["rate"] for one in candidates({"rate": Range(low=1e-4, high=1.0, log=True)}, 1000)]
    assert sum(rate < 0.01 for rate in rates) == pytest.approx(500, abs=50)
    assert candidates(search.spaces["cde"], 7) == drawn[:7]
