"""`cde-bench estimate`."""

from types import SimpleNamespace

from cdebench.commands.estimate import rows_trained


def test_an_estimate_counts_the_steps_of_a_masked_imputer_that_trains_alone():
    job = SimpleNamespace(run_config={"settings": {"max_steps": 0, "cell_steps": 100, "batch_size": 8}})
    assert rows_trained(job) == 800
