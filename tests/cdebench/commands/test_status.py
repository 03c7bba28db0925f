"""`cde-bench status`, on the files that a run in progress has written."""

import io
import re
import shutil
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
import torch
from tqdm import tqdm

from cde.training import loop
from cde.training.stepping import Budget, Trainable
from cdebench.commands.status import status
from cdebench.planning.plan import Plan
from cdebench.planning.workload import Work, workload
from cdebench.provenance.checksums import write_checksummed
from cdebench.running.job_logs import last_lines, step_in
from cdebench.running.journal import Journal
from cdebench.running.time_left import Pace, wall_seconds
from cdebench.settings.config import load_params
from projects import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The demo's imputation, with one job done, one failed, one running its second seed and one queued."""
    shutil.copy(ROOT / "params.yaml", tmp_path)
    monkeypatch.chdir(tmp_path)
    works = workload(Plan(load_params(config := {"suite": "demo", "device": "cpu"})), "imputation")
    journal = Journal("demo", "imputation")
    journal.begin(2, config, works)
    vae, realnvp, maf, gf, *_ = works
    journal.add(replace(vae, state="done", took=3.0))
    journal.add(replace(realnvp, state="failed", log="realnvp.log"))
    journal.add(replace(maf, state="running", log="maf.log", began=time.time()))
    journal.add(replace(gf, state="running", log="gf.log", began=time.time()))
    write_checksummed(Path(maf.output).with_name("seed-0.json"), {"seed": 0})
    Path("maf.log").write_text("seed 0: ok\n\r" + tqdm.format_meter(1200, 5000, 3, prefix="MAF"))
    yield journal
    journal.lock.release()


def counts(said):
    """Done, reused, running, failed and waiting."""
    return re.search(r"^imputation((?: +\d+){5}) ", said, re.MULTILINE)[1].split()


def test_a_live_run_shows_its_jobs_even_if_its_last_line_is_cut_and_the_settings_are_broken(run, capsys):
    with run.path.open("a") as stream:
        stream.write('{"name": "imput')
    status("demo")
    said = capsys.readouterr().out
    assert "demo: a run is in progress" in said and counts(said) == ["1", "0", "1", "1", "8"]
    assert "maf on diabetes: seed 1 (2 of 3), step 1,200 of 5,000 (MAF)" in said
    assert "realnvp on diabetes; see realnvp.log" in said and "at 2 job(s) at a time" in said
    assert "\nanomaly " in said
    Path("params.yaml").write_text("suite: [")
    status("demo")
    assert counts(capsys.readouterr().out) == counts(said)


def test_a_dead_run_has_no_running_job_and_its_failure_stands_until_the_settings_change(run, capsys):
    run.lock.release()
    status("demo")
    said = capsys.readouterr().out
    assert "demo: no run is in progress" in said and counts(said) == ["0", "0", "0", "1", "10"]
    Path("params.yaml").write_text(
        Path("params.yaml").read_text().replace("realnvp: {width: 32}", "realnvp: {width: 8}")
    )
    status("demo")
    assert counts(capsys.readouterr().out) == ["0", "0", "0", "0", "11"]


def test_time_left_is_the_published_cost_at_this_machines_pace():
    job = partial(Work, "name", "output", method="vae", seeds=[0, 1, 2, 3])
    pace = Pace([job("done", expected=990, took=2990), job("failed", expected=500, took=1), job("done")])
    assert pace.seconds_left(job(expected=100), now=0) == 300
    assert pace.seconds_left(job("running", expected=100, began=50), now=150, seeds_done=1) == 200
    # Overdue, with two seeds that it has not begun.
    assert pace.seconds_left(job("running", expected=100), now=900, seeds_done=1) == 150
    assert pace.seconds_left(job(seeds=[0, 1]), now=0) == 1495
    assert pace.seconds_left(job(method="new"), now=0) is None
    assert pace.seconds_left(job("running", method="new"), now=10, seeds_done=1) == 30
    assert (wall_seconds([4, 4, 4], 2), wall_seconds([9, 1], 2)) == (6, 9)


def test_the_step_is_read_from_the_bar_that_the_training_loop_draws(tmp_path, monkeypatch):
    class Line(torch.nn.Linear, Trainable):
        def calibrate(self, rows):
            (log := tmp_path / "log").write_text(drawn.getvalue())
            steps.append(step_in(log))

    drawn, steps, rows = io.StringIO(), [], torch.ones(8, 1)
    monkeypatch.setattr(
        loop, "tqdm", lambda **given: tqdm(**given | {"file": drawn, "mininterval": 0, "miniters": 1})
    )
    model, budget = Line(1, 1), Budget(max_steps=30, batch_size=4, learning_rate=0.1)
    loop.train(model, lambda batch, _: model(batch) ** 2, rows, rows, budget, torch.Generator(), "joint")
    assert steps == ["step 25 of 30 (joint)", "step 30 of 30 (joint)"]
    (log := tmp_path / "log").write_text(drawn.getvalue() + "\nError: no\n")
    assert (step_in(log), last_lines(log)) == (None, ["Error: no"])
