#!/usr/bin/env bash
# Installs the last commit into a new environment, from a wheel and then from a git URL. Each time it
# runs the demo in a new folder and compares the scores with results/demo. Every path has a space in it.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
git clone -q "$checkout" "$scratch/the source"
cd "$scratch"
"${PYTHON:-python3}" -m venv "new environment"
export PATH="$scratch/new environment/bin:$PATH"
python -m pip wheel -q --no-deps -w . "./the source"
wheel=$(echo cde_bench-*.whl)

prove() {
  python -m pip install -q -c "the source/constraints.txt" "$2"
  cde-bench init "$1"
  (cd "$1" && snakemake --cores 2 --quiet all --config suite=demo)
  python - "the source" "$1" <<'PYTHON'
import os
import sys
from pathlib import Path

from cdebench.regression.differences import differences, vanished
from cdebench.regression.retraining import tolerances_of
from cdebench.results.scores import read_csv

committed, fresh = (read_csv(Path(folder, "results/demo/scores.csv")) for folder in sys.argv[1:])
os.chdir(sys.argv[1])
if problems := differences(tolerances_of("demo", committed), fresh) + vanished(committed, fresh):
    sys.exit("\n".join(problems))
print(f"{sys.argv[2]}: {len(fresh)} scores agree, {(fresh['value'] == committed['value']).sum()} exactly")
PYTHON
  # Only the package goes: its dependencies take minutes to install, and are the same both ways.
  python -m pip uninstall -q -y cde-bench
}

prove "from a wheel" "$wheel"
prove "from git" "git+file://$scratch/the%20source"
