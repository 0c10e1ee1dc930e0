rule systems:
    """Combine components, and write systems/<entry>.parquet."""
    input:
        upstream=upstream("systems"),
    output:
        done=touch(SCHEDULE.pattern("systems", "done")),
    log:
        SCHEDULE.pattern("systems", "log"),
    group:
        group_of("systems")
    run:
        SCHEDULE.compute("systems", wildcards)
