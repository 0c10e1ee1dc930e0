rule systems:
    """Combine components, and write systems/<entry>.parquet."""
    input:
        upstream=upstream("systems"),
    output:
        done=touch(RUN.pattern("systems", "done")),
    log:
        RUN.pattern("systems", "log"),
    group:
        group_of("systems")
    run:
        RUN.compute("systems", wildcards)
