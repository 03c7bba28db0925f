"""`cde-bench estimate`: a whole suite's jobs and core-hours, scaled from the published costs."""

from cdebench.planning.costs import Costs, duration
from cdebench.planning.plan import Plan
from cdebench.planning.workload import expected_jobs, named
from cdebench.settings.config import load_params


def estimate(suite: str) -> None:
    """Print what `suite` costs from nothing. It needs no data."""
    plan, times = Plan(load_params({"suite": suite, "reuse": "nothing"})), []
    for task in plan.tasks:
        costs = Costs(plan, task)
        times += [costs.seconds(job, job.seeds) for job in named(expected_jobs(plan, task)).values()]
    print(f"{suite}: {len(times):,} training jobs")
    if known := [seconds for seconds in times if seconds is not None]:
        hours = sum(known) / 3600
        total = f"{hours:,.1f} core-hours" if hours >= 1 else f"{60 * hours:.1f} CPU minutes"
        print(f"About {total} at the published speed; the longest job takes {duration(max(known))}")
    if unknown := times.count(None):
        print(f"Not counted: {unknown:,} jobs whose method has no published cost on their dataset")
