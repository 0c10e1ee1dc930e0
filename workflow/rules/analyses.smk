rule analyses:
    """Solve the cases, or join their shards, and write analyses/<entry>.parquet."""
    input:
        upstream=upstream("analyses"),
    output:
        done=touch(SCHEDULE.pattern("analyses", "done")),
    log:
        SCHEDULE.pattern("analyses", "log"),
    group:
        group_of("analyses")
    run:
        SCHEDULE.compute("analyses", wildcards)


rule shard:
    """Solve a part of a large entry's cases, in a process of its own."""
    input:
        upstream=lambda w: [ancient(marker) for marker in SCHEDULE.upstream(w.section, w)],
    output:
        done=touch(SCHEDULE.pattern("{section}", "{shard}.shard")),
    log:
        SCHEDULE.pattern("{section}", "{shard}.log"),
    conda:
        "../../envs/environment.yaml"
    params:
        python=lambda w: sys.executable,
        work=lambda w: str(SCHEDULE.work),
    shell:
        "{params.python:q} -m reliab.pipeline.shard {params.work:q}"
        " {wildcards.study} {wildcards.section} {wildcards.entry} {wildcards.shard}"
