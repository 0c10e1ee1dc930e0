rule checks:
    """Compare a table with expected values."""
    input:
        tables=tables_read("checks"),
    output:
        table=update(in_results("{study}/checks/{entry}.parquet")),
    log:
        in_workspace("logs/{study}/checks/{entry}.log"),
    group:
        group_of("checks")
    run:
        STUDIES.schedule.compute("checks", wildcards, log[0], threads)
