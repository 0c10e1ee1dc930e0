rule calibrations:
    """Solve constants for a target beta, and write calibrations/<entry>.parquet."""
    input:
        upstream=upstream("calibrations"),
    output:
        done=touch(SCHEDULE.pattern("calibrations", "done")),
    log:
        SCHEDULE.pattern("calibrations", "log"),
    group:
        group_of("calibrations")
    run:
        SCHEDULE.compute("calibrations", wildcards)
