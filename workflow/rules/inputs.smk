rule inputs:
    """Read an entry's raw files into a table."""
    input:
        raw=raw_files("inputs"),
        tables=tables_read("inputs"),
    output:
        table=update(RESULTS + "{study}/inputs/{entry}.parquet"),
    log:
        WORKSPACE + "/logs/{study}/inputs/{entry}.log",
    group:
        group_of("inputs")
    run:
        STUDIES.schedule.compute("inputs", wildcards, log[0])
