rule fits:
    """Fit distributions to a table's values."""
    input:
        tables=tables_read("fits"),
    output:
        table=update(in_results("{study}/fits/{entry}.parquet")),
    log:
        in_workspace("logs/{study}/fits/{entry}.log"),
    group:
        group_of("fits")
    run:
        STUDIES.schedule.compute("fits", wildcards, log[0], threads)
