rule prepare:
    output:
        "data/matrices/{dataset}/{manifest}.json",
    log:
        "logs/data/{dataset}-{manifest}.log",
    # Local, because a cluster's compute nodes often have no network.
    localrule: True
    threads: 1
    resources:
        mem_mb=3000,
        runtime=60,
    params:
        own=lambda wildcards: json.dumps(plan.params.own_table(wildcards.dataset)),
    message:
        "Fetching and checking {wildcards.dataset}"
    shell:
        "set -o pipefail; {PYTHON} -m cdebench.datasets.prepare {output:q} {params.own:q} 2>&1 | tee {log:q}"


checkpoint data_ready:
    input:
        lambda wildcards: plan.data_manifests(*wildcards.tasks.split("+")),
    output:
        touch("build/ready/{tasks}.{start}"),
    localrule: True
    message:
        "The data are read; planning the runs"


rule data:
    """Every dataset of the suite, fetched and checked."""
    input:
        plan.data_manifests(*TASKS),
    localrule: True
