"""The `cde-bench` command. Each subcommand's module is imported only when it runs."""

import argparse
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from cde.entry import run_entry
from cdebench.provenance.checkout import use_this_checkout

SPEED_ROWS = [
    "density",
    "step",
    "compiled",
    "scoring",
    "sampling",
    "overhead",
    "idle",
    "dvc",
    "check",
    "growth",
    "default-fit",
    "default-impute",
    "file",
    "small",
    "small-real",
    "busy",
]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run `cde-bench` with `arguments`, by default those of the process."""
    if arguments is None and use_this_checkout():
        import_module("cdebench.commands.cli").main()
        return
    parser = argparse.ArgumentParser(prog="cde-bench", description="Tools around the benchmark's workflow.")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    init = command("init", "make a folder in which the workflow can run")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument(
        "--upgrade",
        action="store_true",
        help="update an older folder, and keep its settings, results and runs",
    )
    run = command("run", "run one method, and rank it among the published results")
    run.add_argument("task", metavar="TASK", help="such as anomaly or imputation")
    run.add_argument("--method", required=True, help="a name from params.yaml, or package.module.Class")
    run.add_argument(
        "--dataset",
        dest="datasets",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="or a file; default: all of the task's",
    )
    run.add_argument("--seeds", type=int, metavar="N", help="default: as many as the suite has")
    run.add_argument(
        "--set",
        dest="settings",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a setting of the method",
    )
    run.add_argument(
        "--tune",
        action="append",
        default=[],
        metavar="KEY=A,B",
        help="candidates, among which each seed chooses",
    )
    run.add_argument("--beside", nargs="+", metavar="METHOD", help="the published rows of a .tex table")
    run.add_argument("--suite", default="standard")
    run.add_argument("--metric", help="to rank by; default: the task's headline")
    run.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="also write the scores as CSV, or a .tex table"
    )
    check = command("check", "train again from nothing, and compare with the numbers in results/")
    depth = check.add_mutually_exclusive_group()
    depth.add_argument(
        "--quick", action="store_true", help="only check the results' fingerprints; needs no data"
    )
    depth.add_argument("--no-training", action="store_true", help="check the tables and the docs as well")
    depth.add_argument(
        "--part",
        dest="part_number",
        type=int,
        metavar="N",
        help="train the Nth part of all published results instead",
    )
    check.add_argument("--download", action="store_true", help="fetch the data that are not at hand")
    for choice in ("suites", "methods", "datasets"):
        check.add_argument(f"--{choice}", nargs="+", default=[], metavar="NAME", help="train only these")
    check.add_argument("--seeds", type=int, metavar="N", help="train at most the first N of each result")
    check.add_argument("--minutes", type=float, metavar="M", help="train what took this much CPU time")
    show = command("show", "print a result's settings, their keys, and whether its published numbers stand")
    show.add_argument("result", metavar="TASK/DATASET/METHOD")
    show.add_argument("--suite", help="default: the one that params.yaml names")
    sweep = command(
        "sweep", "tabulate and plot a metric against the values that DVC's experiments gave a key"
    )
    sweep.add_argument("key", metavar="KEY", help="as given to dvc exp run -S")
    sweep.add_argument("--metric", help="default: each task's headline")
    sweep.add_argument(
        "-o", "--output", type=Path, default=Path("sweep"), metavar="STEM", help="of the CSV and the PNG"
    )
    carry = command("carry-over", "after a refactor: accept the results that are identical in a replay")
    carry.add_argument("suites", nargs="*", metavar="SUITE", help="default: all that have results")
    carry.add_argument("--tasks", nargs="+", metavar="TASK", help="default: all")
    rounding = command("rounding", "measure how far other rounding moves the checked numbers")
    rounding.add_argument(
        "results", nargs="*", metavar="TASK/DATASET/METHOD", help="default: those that check trains"
    )
    accept = command("accept", "after a change: mend all that check finds, and list what must be trained")
    accept.add_argument("-n", "--dry-run", action="store_true", help="replay and list, but change nothing")
    restore = command("restore", "put back a task's results that a run replaced or removed")
    restore.add_argument(
        "folder", nargs="?", type=Path, metavar="DIR", help="default: list those that are kept"
    )
    for carrier in (carry, accept):
        carrier.add_argument(
            "--moved",
            nargs="+",
            default=[],
            metavar="TASK/DATASET/METHOD",
            help="results that the change moves, which are left to be trained; * stands for any name",
        )
    for trainer in (check, carry, rounding, accept):
        trainer.add_argument("--cores", default="all", help="how many to use; default: all")
    report = command("report", "make the tables, verdicts and report again from results/, with no runs")
    report.add_argument("suites", nargs="*", metavar="SUITE", help="default: all that have results")
    command("quote", "write the figures of results/ into the README and the docs")
    prune = command("prune", "remove the runs that no suite's present settings use")
    prune.add_argument("-y", "--yes", action="store_true", help="do not ask first")
    command("estimate", "count a suite's jobs, and estimate its core-hours").add_argument("suite")
    status = command("status", "show which jobs are done, running, failed and waiting, and the time left")
    status.add_argument("--suite", help="default: the one that params.yaml names")
    speed = command("speed", "measure what CDE and the workflow cost")
    speed.add_argument(
        "--only", nargs="+", choices=SPEED_ROWS, default=SPEED_ROWS, help="the rows to measure"
    )
    speed.add_argument("--threads", type=int, default=1)
    pooling = command("pooling", "simulate studies, and measure the coverage of multiple imputation")
    pooling.add_argument("--studies", type=int, default=108, metavar="N")
    pooling.add_argument("-o", "--output", type=Path, default=Path("results/pooling.csv"), metavar="FILE")
    command("stamp", "write the plan files that tell DVC which stages must run")
    command("stage", "run one stage of dvc.yaml; DVC calls this").add_argument("name", metavar="STAGE")
    command("lock", "record in dvc.lock that results/ is up to date, if the check agrees")

    options = vars(parser.parse_args(arguments))
    name = options.pop("command").replace("-", "_")
    run_entry(lambda: getattr(import_module(f"cdebench.commands.{name}"), name)(**options))


if __name__ == "__main__":
    main()
