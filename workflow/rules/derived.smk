rule derived:
    """Apply a model, and write derived/<entry>.parquet."""
    input:
        upstream=upstream("derived"),
    output:
        done=touch(RUN.pattern("derived", "done")),
    log:
        RUN.pattern("derived", "log"),
    group:
        group_of("derived")
    run:
        RUN.compute("derived", wildcards)
