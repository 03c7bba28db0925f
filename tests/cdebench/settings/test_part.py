"""A part of a suite."""

import pytest

from cde.errors import InputError
from cdebench.planning.plan import Plan
from cdebench.settings.config import load_params
from cdebench.settings.part import split_part
from projects import ROOT


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"methods": "gausian"}, "did you mean gaussian"),
        ({"datasets": "c"}, "breast-cancer, diabetes"),
        ({"seeds": 0}, "from 1 to"),
    ],
)
def test_a_part_that_the_suite_lacks_is_refused(part, message):
    with pytest.raises(InputError, match=message):
        Plan(load_params({"suite": "demo"}, ROOT / "params.yaml"), part=split_part(part)[1])
