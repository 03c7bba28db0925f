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
        mem_mb=3000,
        runtime=lambda wildcards: job_of(wildcards).minutes,
    params:
        order=lambda wildcards: job_of(wildcards).order(),
    message:
        "{wildcards.task}: {wildcards.method} on {wildcards.dataset}, {wildcards.seeds} seed(s); progress in {log}"
    run:
        if status := run_job(params.order, log[0], threads):
            raise WorkflowError(f"the job ended with status {status}; see {log[0]}")
