"""Snakemake starts and waits for jobs from several threads."""

import subprocess
import sys

# In a process of its own, so that no fork server outlives the test.
PROGRAM = """
import multiprocessing, os
from concurrent.futures import ThreadPoolExecutor
from cdebench.running.workers import run_process

jobs = [multiprocessing.get_context("forkserver").Process(target=os._exit, args=(3,)) for _ in range(200)]
with ThreadPoolExecutor(8) as threads:
    print(set(threads.map(run_process, jobs)))
"""


def test_no_job_loses_its_exit_status_to_another_thread():
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], text=True).strip() == "{3}"
