rule derived:
    """Apply a model to tables."""
    input:
        raw=raw_files("derived"),
        tables=tables_read("derived"),
    output:
        table=update(in_results("{study}/derived/{entry}.parquet")),
    log:
        in_workspace("logs/{study}/derived/{entry}.log"),
    group:
        group_of("derived")
    run:
        STUDIES.schedule.compute("derived", wildcards, log[0], threads)
