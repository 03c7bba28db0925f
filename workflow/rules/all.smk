from snakemake.utils import min_version

min_version("9.27")


include: "common.smk"
include: "data.smk"
include: "runs.smk"
include: "report.smk"


rule all:
    """Every task of the suite, and the report."""
    input:
        built=built_tasks(*TASKS),
        runs=lambda _: run_manifests(*TASKS),
    localrule: True
    params:
        absent=absent(*TASKS),
    message:
        f"Publishing the {plan.suite} suite"
    shell:
        PUBLISH


EXPERIMENTS = ("imputation", "anomaly", "sampling", "toys")


rule replication:
    """The paper's four experiments alone, and the report."""
    input:
        built=built_tasks(*EXPERIMENTS),
        runs=lambda _: run_manifests(*EXPERIMENTS),
    localrule: True
    params:
        absent=absent(*EXPERIMENTS),
    message:
        f"Publishing the paper's experiments of the {plan.suite} suite"
    shell:
        PUBLISH + " --report"
