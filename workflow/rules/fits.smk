rule fits:
    """Fit distributions, and write fits/<entry>.parquet."""
    input:
        upstream=upstream("fits"),
    output:
        done=touch(SCHEDULE.pattern("fits", "done")),
    log:
        SCHEDULE.pattern("fits", "log"),
    group:
        group_of("fits")
    run:
        SCHEDULE.compute("fits", wildcards)
