rule analyses:
    """Solve a limit state for each case, or join the shards that did."""
    input:
        raw=raw_files("analyses"),
        tables=tables_read("analyses"),
        shards=STUDIES.ask(Schedule.shards),
    output:
        table=update(in_results("{study}/analyses/{entry}.parquet")),
    log:
        in_workspace("logs/{study}/analyses/{entry}.log"),
    group:
        group_of("analyses")
    run:
        STUDIES.schedule.compute("analyses", wildcards, log[0], threads)


rule shard:
    """Solve some of a large analysis's cases, in a worker process.

    The rows go to a cache that outlives a killed run, and the output says that they are there.
    """
    input:
        raw=raw_files("analyses"),
        tables=tables_read("analyses"),
    output:
        solved=temp(touch(in_workspace("shards/{study}/{entry}.{shard}"))),
    log:
        in_workspace("logs/{study}/analyses/{entry}.{shard}.log"),
    run:
        STUDIES.schedule.compute_shard("analyses", wildcards, log[0], threads)
