rule derived:
    """Apply a model, and write derived/<entry>.parquet."""
    input:
        upstream=upstream("derived"),
    output:
        done=touch(SCHEDULE.pattern("derived", "done")),
    log:
        SCHEDULE.pattern("derived", "log"),
    group:
        group_of("derived")
    run:
        SCHEDULE.compute("derived", wildcards)
