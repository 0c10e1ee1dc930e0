rule inputs:
    """Read an entry's raw files into a table."""
    input:
        raw=raw_files("inputs"),
        tables=tables_read("inputs"),
    output:
        table=update(in_results("{study}/inputs/{entry}.parquet")),
    log:
        in_workspace("logs/{study}/inputs/{entry}.log"),
    group:
        group_of("inputs")
    run:
        STUDIES.schedule.compute("inputs", wildcards, log[0], threads)
