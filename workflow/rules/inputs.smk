rule inputs:
    """Read an entry's files into inputs/<entry>.parquet."""
    input:
        upstream=upstream("inputs"),
    output:
        done=touch(RUN.pattern("inputs", "done")),
    log:
        RUN.pattern("inputs", "log"),
    group:
        group_of("inputs")
    run:
        RUN.compute("inputs", wildcards)
