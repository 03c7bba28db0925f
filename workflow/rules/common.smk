import json
import shlex
import sys
import uuid
from pathlib import Path

from snakemake.exceptions import WorkflowError

from cdebench.provenance.checkout import use_this_checkout

use_this_checkout()

from cde.errors import InputError
from cdebench.settings.config import load_params
from cdebench.planning.notes import notes
from cdebench.planning.plan import Plan
from cdebench.settings.part import split_part
from cdebench.report.publish import publish_finished
from cdebench.tasks.registry import TASKS
from cdebench.running.workers import ending, run_job

try:
    changes, part = split_part(config)
    plan = Plan(load_params(changes), part=part)
    plan.tickets(*TASKS)
except InputError as error:
    sys.exit(f"Error: {error}")

PYTHON = shlex.quote(sys.executable)
PUBLISH = f"{PYTHON} -m cdebench.report.publish results/{plan.suite} {','.join(TASKS)} {{input.built:q}}"
PUBLISH += " --part" * bool(part) + " --absent {params.absent}"
# New at every start, so that a checkpoint left by an earlier run never vouches for missing data.
START = uuid.uuid4().hex[:8]
# The tasks that this run is to publish.
asked = []


onerror:
    if not part:
        publish_finished(Path("results", plan.suite), list(map(Path, built_tasks(*asked))), list(TASKS))


wildcard_constraints:
    task="|".join(TASKS),
    dataset="[a-z0-9_-]+",
    method="[a-z0-9_-]+",
    stamp="[0-9a-f]+",


def built_tasks(*tasks):
    return [
        f"build/{plan.suite}/{task}/{plan.stamp(task)}/manifest.json" for task in tasks if plan.datasets(task)
    ]


def absent(*tasks):
    return [task for task in tasks if not plan.datasets(task)]


def run_manifests(*tasks):
    """A run's path holds the digest of its data, so these are known only once the data are read."""
    try:
        for task in (task for task in tasks if task not in asked):
            asked.append(task)
            for line in notes(plan, task, workflow.dryrun):
                print(line, file=sys.stderr)
        if not plan.has_data(*tasks):
            checkpoints.data_ready.get(tasks="+".join(tasks), start=START)
        return [job.manifest for task in tasks for job in plan.jobs(task)]
    except InputError as error:
        raise WorkflowError(str(error)) from None


def job_of(wildcards):
    path = "runs/{task}/{dataset}/{method}/{stamp}/seeds-{seeds}.json".format(**wildcards)
    return plan.job(wildcards.task, path)
