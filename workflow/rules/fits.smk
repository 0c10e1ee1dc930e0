rule fits:
    """Fit distributions, and write fits/<entry>.parquet."""
    input:
        upstream=upstream("fits"),
    output:
        done=touch(RUN.pattern("fits", "done")),
    log:
        RUN.pattern("fits", "log"),
    group:
        group_of("fits")
    run:
        RUN.compute("fits", wildcards)
