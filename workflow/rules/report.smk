rule trace_ascent:
    input:
        lambda wildcards: ancient(traced_run(wildcards)),
    output:
        "build/ascent/{stamp}/{dataset}.cde-plus.ascent.csv",
    log:
        "logs/imputation/{dataset}/ascent-{stamp}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    message:
        "imputation: following gradient ascent in the kept models of {wildcards.dataset}"
    shell:
        "{PYTHON} -m cdebench.running.ascent_trace {input:q} {output:q} >{log:q} 2>&1"


rule render_task:
    input:
        lambda wildcards: [*run_manifests(wildcards.task), *plan.ascent_traces(wildcards.task)],
    output:
        f"build/{plan.suite}/{{task}}/{{stamp}}/manifest.json",
    log:
        f"logs/{{task}}/render-{plan.suite}-{{stamp}}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        layout=lambda wildcards: json.dumps(plan.tasks[wildcards.task].paper_layout),
    message:
        "{wildcards.task}: scores, tables and figures"
    shell:
        "{PYTHON} -m cdebench.report.render {wildcards.task} {params.layout:q} {output:q} {input:q} >{log:q} 2>&1"


# These have no output, so they always run: results/ may be from git, or from other settings.
for task_name in TASKS:

    rule:
        name:
            task_name
        input:
            built=built_tasks(task_name),
            runs=lambda _, task=task_name: run_manifests(task),
        localrule: True
        params:
            absent=absent(task_name),
        message:
            f"Publishing {task_name}"
        shell:
            PUBLISH
