rule run:
    # The path says all that made a run, so the age of its inputs means nothing.
    input:
        lambda wildcards: [ancient(job.manifest) for job in job_of(wildcards).needs],
    # Each seed's file is left undeclared: Snakemake deletes declared outputs before a job starts.
    output:
        r"runs/{task}/{dataset}/{method}/{stamp}/seeds-{seeds,\d+}.json",
    log:
        r"logs/{task}/{dataset}/{method}-{stamp}-{seeds}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards: plan.tasks[wildcards.task].mem_mb,
        gpu=lambda wildcards: job_of(wildcards).gpus,
        runtime=lambda wildcards: job_of(wildcards).minutes,
    message:
        "{wildcards.task}: {wildcards.method} on {wildcards.dataset}, {wildcards.seeds} seed(s); progress in {log}"
    run:
        train(job_of(wildcards), log[0], threads)
