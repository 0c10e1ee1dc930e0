rule calibrations:
    """Solve constants for a target beta."""
    input:
        raw=raw_files("calibrations"),
        tables=tables_read("calibrations"),
    output:
        table=update(in_results("{study}/calibrations/{entry}.parquet")),
    log:
        in_workspace("logs/{study}/calibrations/{entry}.log"),
    group:
        group_of("calibrations")
    run:
        STUDIES.schedule.compute("calibrations", wildcards, log[0], threads)
