import json
import shlex
import sys
import uuid
from itertools import chain
from pathlib import Path

from snakemake.exceptions import WorkflowError

from cdebench.provenance.checkout import use_this_checkout

use_this_checkout()

from cde.errors import InputError
from cdebench.planning.notes import notes
from cdebench.planning.plan import Plan
from cdebench.planning.reuse import reuse_notes
from cdebench.regression.agreement import Agreement
from cdebench.report.publish import publish_finished
from cdebench.running.preparation import prepare_data, prepare_output, prepare_runs
from cdebench.running.progress import Progress
from cdebench.running.workers import ending, preload, run_job
from cdebench.settings.config import load_params
from cdebench.settings.part import split_part
from cdebench.tasks.registry import TASKS

# A dry run changes nothing, and neither does the copy of Snakemake that runs one job on a cluster.
PREPARES = workflow.is_main_process and not workflow.output_settings.dryrun

try:
    changes, part = split_part(config)
    plan = Plan(load_params(changes), part=part)
    if PREPARES:
        prepare_data(plan)
    plan.data_manifests(*TASKS)
except InputError as error:
    sys.exit(f"Error: {error}")

PYTHON = shlex.quote(sys.executable)
PUBLISH = f"{PYTHON} -m cdebench.report.publish results/{plan.suite} {','.join(TASKS)} {{input.built:q}}"
PUBLISH += " --part" * bool(part) + " --absent {params.absent}"
# New at every start, so that a checkpoint left by an earlier run is never taken for missing data.
START = uuid.uuid4().hex[:8]
# The tasks that this run is to publish, and those of them whose jobs are planned.
asked, planned = [], []
progress, agreement = Progress(workflow, plan, changes, asked), Agreement(plan)
if workflow.is_main_process:
    progress.install()


onsuccess:
    say_agreement()


onerror:
    if not part:
        publish_finished(Path("results", plan.suite), list(map(Path, built_tasks(*asked))), list(TASKS))
    say_agreement()


wildcard_constraints:
    task="|".join(TASKS),
    dataset="[a-z0-9_-]+",
    method="[a-z0-9_-]+",
    stamp="[0-9a-f]+",


def built_tasks(*tasks):
    return [plan.output(task).as_posix() for task in tasks if plan.datasets(task)]


if PREPARES:
    for output in built_tasks(*TASKS):
        prepare_output(Path(output))


def say_agreement():
    for line in agreement.summary(asked):
        logger.info(line)


def absent(*tasks):
    return [task for task in tasks if not plan.datasets(task)]


def run_manifests(*tasks):
    """A run's path holds the digest of its data, so these are known only once the data are read."""
    try:
        for task in (task for task in tasks if task not in asked):
            asked.append(task)
            if PREPARES and plan.datasets(task):
                agreement.set_aside(task)
            for line in notes(plan, task, workflow.dryrun):
                print(line, file=sys.stderr)
        if not plan.has_data(*tasks):
            checkpoints.data_ready.get(tasks="+".join(tasks), start=START)
        for task in (task for task in tasks if task not in planned and plan.datasets(task)):
            planned.append(task)
            if PREPARES:
                prepare_runs(plan, task)
                progress.planned(task)
            if plan.reuses:
                print(*reuse_notes(plan.suite, task, plan.jobs(task)), sep="\n", file=sys.stderr)
        return [job.manifest for task in tasks for job in plan.jobs(task) if PREPARES or not job.reused]
    except InputError as error:
        raise WorkflowError(str(error)) from None


def traced_run(wildcards):
    run_manifests("imputation")
    (job,) = plan.ascent_traces("imputation").values()
    return job.manifest


def job_of(wildcards):
    path = "runs/{task}/{dataset}/{method}/{stamp}/seeds-{seeds}.json".format(**wildcards)
    return plan.job(wildcards.task, path)


def train(job, log, threads):
    waiting = (one for task in planned for one in plan.jobs(task) if not Path(one.manifest).exists())
    preload(one.run_config for one in chain([job], waiting))
    if status := run_job(job.job_spec(), log, threads):
        raise WorkflowError(f"{ending(status)}; see {log}")
