"""Which rows count as independent observations."""

import numpy as np
import pandas as pd

from table_files import constraints_of


def test_repeated_rows_of_one_entity_are_one_observation():
    generator = np.random.default_rng(2)
    owners = pd.DataFrame(generator.normal(size=(100, 5)).round(2), columns=list("abcde"))
    owners = owners.mask(generator.random(owners.shape) < 0.2).assign(
        shop=generator.choice(list("pqrstuvwxyz"), 100)
    )
    owners["pension"] = pd.Series(generator.normal(size=100).round(2)).where(owners["shop"] > "t")
    orders = owners.loc[owners.index.repeat(15)].assign(amount=generator.normal(size=1500).round(2))
    assert [(one.column, one.when) for one in constraints_of(orders).blanks] == [("pension", "shop")]
