# DVC keeps the versions; each stage calls Snakemake, which trains only what is missing.
stages:
  stamp:
    desc: Digests of the code, settings and files behind each stage
    cmd: cde-bench stamp
    always_changed: true
    outs:
      - build/stamps: {cache: false}
  data:
    cmd: snakemake --cores all data
    deps: [build/stamps/data]
    outs:
      - data: {persist: true}
  imputation:
    cmd: snakemake --cores all imputation
    deps: [build/stamps/imputation]
    params: [suite, device]
    outs:
      - runs/imputation: {persist: true}
      - results/${suite}/imputation: {persist: true, cache: false}
  anomaly:
    cmd: snakemake --cores all anomaly
    deps: [build/stamps/anomaly]
    params: [suite, device]
    outs:
      - runs/anomaly: {persist: true}
      - results/${suite}/anomaly: {persist: true, cache: false}
  sampling:
    cmd: snakemake --cores all sampling
    deps: [build/stamps/sampling]
    params: [suite, device]
    outs:
      - runs/sampling: {persist: true}
      - results/${suite}/sampling: {persist: true, cache: false}
  toys:
    cmd: snakemake --cores all toys
    deps: [build/stamps/toys]
    params: [suite, device]
    outs:
      - runs/toys: {persist: true}
      - results/${suite}/toys: {persist: true, cache: false}
  adbench:
    cmd: snakemake --cores all adbench
    deps: [build/stamps/adbench]
    params: [suite, device]
    outs:
      - runs/adbench: {persist: true}
      - results/${suite}/adbench: {persist: true, cache: false}
  adbench-imputation:
    cmd: snakemake --cores all adbench-imputation
    deps: [build/stamps/adbench-imputation]
    params: [suite, device]
    outs:
      - runs/adbench-imputation: {persist: true}
      - results/${suite}/adbench-imputation: {persist: true, cache: false}
  missingness:
    cmd: snakemake --cores all missingness
    deps: [build/stamps/missingness]
    params: [suite, device]
    outs:
      - runs/missingness: {persist: true}
      - results/${suite}/missingness: {persist: true, cache: false}
  synthesis:
    cmd: snakemake --cores all synthesis
    deps: [build/stamps/synthesis]
    params: [suite, device]
    outs:
      - runs/synthesis: {persist: true}
      - results/${suite}/synthesis: {persist: true, cache: false}
  report:
    cmd: snakemake --cores all
    deps:
      - build/stamps/report
      - results/${suite}/imputation
      - results/${suite}/anomaly
      - results/${suite}/sampling
      - results/${suite}/toys
      - results/${suite}/adbench
      - results/${suite}/adbench-imputation
      - results/${suite}/missingness
      - results/${suite}/synthesis
    outs:
      - results/${suite}/scores.csv: {persist: true, cache: false}
      - results/${suite}/costs.csv: {persist: true, cache: false}
      - results/${suite}/claims.csv: {persist: true, cache: false}
      - results/${suite}/provenance.json: {persist: true, cache: false}
      - results/${suite}/report.html: {persist: true, cache: false}
    metrics:
      - results/${suite}/metrics.json: {persist: true, cache: false}

# Every setting, for `dvc params diff` and `dvc exp show`. The stamps decide what runs.
params:
  - params.yaml
  - studies/ablation.yaml
  - studies/budget.yaml
  - studies/density.yaml
  - studies/paper-musk.yaml
  - studies/readings.yaml

plots:
  - results/${suite}/imputation/ranks.csv: {template: bar_horizontal, x: mean_rank, y: method, title: Table I}
  - results/${suite}/anomaly/ranks.csv: {template: bar_horizontal, x: mean_rank, y: method, title: Table II}
  - results/${suite}/adbench/ranks.csv: {template: bar_horizontal, x: mean_rank, y: method, title: ADBench}
