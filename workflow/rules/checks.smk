rule checks:
    """Compare with expected values, and write checks/<entry>.parquet."""
    input:
        upstream=upstream("checks"),
    output:
        done=touch(RUN.pattern("checks", "done")),
    log:
        RUN.pattern("checks", "log"),
    group:
        group_of("checks")
    run:
        RUN.compute("checks", wildcards)
