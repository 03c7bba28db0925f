"""`cde-bench estimate`: a suite's jobs and core-hours, scaled from what the standard suite cost."""

from pathlib import Path

from cde.errors import InputError
from cdebench.planning.plan import Job, Plan
from cdebench.results.scores import read_csv
from cdebench.settings.config import load_params

COSTS = Path("results/standard/costs.csv")


def rows_trained(job: Job) -> int:
    """What a fit's time is in proportion to, if it does not stop early; 1 for a closed form."""
    settings = job.run_config["settings"]
    # A cde-r that only imputes has no steps but its masked imputer's.
    steps = settings.get("max_steps") or settings.get("cell_steps") or 1
    return steps * settings.get("batch_size", 1)


def _jobs(suite: str) -> list[Job]:
    plan = Plan(load_params({"suite": suite, "reuse": "nothing"}))
    if not plan.has_data(*plan.tasks):
        raise InputError(f"the data are not read yet; run: snakemake data --cores 2 --config suite={suite}")
    jobs = (one for task in plan.tasks for job in plan.jobs(task) for one in (job, *job.needs))
    return list({job.manifest: job for job in jobs}.values())


def estimate(suite: str) -> None:
    """Print the jobs and core-hours of `suite`."""
    if not COSTS.exists():
        raise InputError(f"there is no {COSTS} to scale from; run the standard suite first")
    seconds = read_csv(COSTS).groupby(["task", "dataset", "method"])["seconds"].mean()
    standard = {(job.task, job.dataset, job.method): job for job in _jobs("standard")}
    jobs, hours = _jobs(suite), []
    for job in jobs:
        if (key := (job.task, job.dataset, job.method)) in standard and key in seconds:
            fits = job.seeds * max(1, job.run_config["folds"])
            hours.append(fits * seconds[key] * rows_trained(job) / rows_trained(standard[key]) / 3600)
    print(f"{suite}: {len(jobs):,} training jobs")
    if hours:
        print(f"About {sum(hours):,.1f} core-hours if none stops early; the longest takes {max(hours):.1f}")
    if len(hours) < len(jobs):
        print(f"Not counted: {len(jobs) - len(hours):,} jobs whose pair the standard suite lacks")
