rule calibrations:
    """Solve constants for a target beta, and write calibrations/<entry>.parquet."""
    input:
        upstream=upstream("calibrations"),
    output:
        done=touch(RUN.pattern("calibrations", "done")),
    log:
        RUN.pattern("calibrations", "log"),
    group:
        group_of("calibrations")
    run:
        RUN.compute("calibrations", wildcards)
