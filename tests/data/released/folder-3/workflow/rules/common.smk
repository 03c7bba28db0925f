import json
import shlex
import sys
import uuid

from snakemake.exceptions import WorkflowError

from cde.errors import InputError
from cdebench.config import load_params
from cdebench.plan import Plan
from cdebench.stages import mend_stages
from cdebench.tasks.registry import TASKS
from cdebench.workers import run_job

try:
    plan = Plan(load_params(config))
    plan.tickets(*TASKS)
except InputError as error:
    sys.exit(f"Error: {error}")

PYTHON = shlex.quote(sys.executable)
PUBLISH = f"{PYTHON} -m cdebench.publish results/{plan.suite} {','.join(TASKS)} {{input.built:q}}"
# New at every start, so that a checkpoint left by an earlier run never vouches for missing data.
START = uuid.uuid4().hex[:8]


onstart:
    mend_stages()


wildcard_constraints:
    task="|".join(TASKS),
    dataset="[a-z0-9_-]+",
    method="[a-z0-9_-]+",
    stamp="[0-9a-f]+",


def built_task(task):
    return f"build/{plan.suite}/{task}/{plan.stamp(task)}/manifest.json"


def run_manifests(*tasks):
    """A run's path holds the digest of its data, so these are known only once the data are read."""
    if not plan.has_data(*tasks):
        checkpoints.data_ready.get(tasks="+".join(tasks), start=START)
    try:
        return [job.manifest for task in tasks for job in plan.jobs(task)]
    except InputError as error:
        raise WorkflowError(str(error)) from None


def job_of(wildcards):
    path = "runs/{task}/{dataset}/{method}/{stamp}/seeds-{seeds}.json".format(**wildcards)
    return plan.job(wildcards.task, path)
