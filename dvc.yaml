# Each stage calls Snakemake, which trains only what is missing. To use N cores: CDE_CORES=N dvc repro
#
# runs/ and data/ are no outputs, since DVC deletes whatever it does not know inside an output. A task's
# stage copies its runs to versioned/SUITE/TASK and adds that copy to DVC, for `dvc push` to send.
stages:
  stamp:
    desc: Writes a small plan for each stage, which changes only with that stage's settings and code
    cmd: cde-bench stamp
    always_changed: true
    params: [suite, methods, suites]
    deps: [studies]
    outs: [build/plan: {cache: false, persist: true}]
  data:
    cmd: cde-bench stage data
    deps: [build/plan/data]
    outs: [build/done/data: {cache: false}]
  imputation:
    cmd: cde-bench stage imputation
    deps: [build/plan/imputation]
    outs: [build/done/imputation: {cache: false}]
  anomaly:
    cmd: cde-bench stage anomaly
    deps: [build/plan/anomaly]
    outs: [build/done/anomaly: {cache: false}]
  sampling:
    cmd: cde-bench stage sampling
    deps: [build/plan/sampling]
    outs: [build/done/sampling: {cache: false}]
  toys:
    cmd: cde-bench stage toys
    deps: [build/plan/toys]
    outs: [build/done/toys: {cache: false}]
  adbench:
    cmd: cde-bench stage adbench
    deps: [build/plan/adbench]
    outs: [build/done/adbench: {cache: false}]
  contaminated:
    cmd: cde-bench stage contaminated
    deps: [build/plan/contaminated]
    outs: [build/done/contaminated: {cache: false}]
  adbench-imputation:
    cmd: cde-bench stage adbench-imputation
    deps: [build/plan/adbench-imputation]
    outs: [build/done/adbench-imputation: {cache: false}]
  missingness:
    cmd: cde-bench stage missingness
    deps: [build/plan/missingness]
    outs: [build/done/missingness: {cache: false}]
  synthesis:
    cmd: cde-bench stage synthesis
    deps: [build/plan/synthesis]
    outs: [build/done/synthesis: {cache: false}]
  report:
    desc: Makes the report again if any task's results have changed
    cmd: cde-bench stage report
    always_changed: true
    deps: [build/done]

# A file for each task and dataset.
metrics:
  - results/${suite}/metrics

# Every setting, for `dvc params diff` and `dvc exp show`.
params:
  - params.yaml
  - studies

plots:
  - results/${suite}/plots/ranks.csv:
      {template: workflow/plots/ranks.json, x: mean_rank, y: method, title: Mean ranks}
  - results/${suite}/plots/curves.csv:
      {template: workflow/plots/curves.json, x: step, y: loss, title: Validation loss of the first seed}
