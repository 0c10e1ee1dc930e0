rule inputs:
    """Read an entry's files into inputs/<entry>.parquet."""
    input:
        upstream=upstream("inputs"),
    output:
        done=touch(SCHEDULE.pattern("inputs", "done")),
    log:
        SCHEDULE.pattern("inputs", "log"),
    group:
        group_of("inputs")
    run:
        SCHEDULE.compute("inputs", wildcards)
