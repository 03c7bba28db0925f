# snakemake --cores N [TASK | replication] [--config suite=demo methods=cde,vae datasets=wine seeds=3]
# The settings are in params.yaml.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/report.smk"


rule all:
    """Every task of the suite, and the report."""
    default_target: True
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
