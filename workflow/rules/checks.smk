rule checks:
    """Compare with expected values, and write checks/<entry>.parquet."""
    input:
        upstream=upstream("checks"),
    output:
        done=touch(SCHEDULE.pattern("checks", "done")),
    log:
        SCHEDULE.pattern("checks", "log"),
    group:
        group_of("checks")
    run:
        SCHEDULE.compute("checks", wildcards)
