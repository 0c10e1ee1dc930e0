rule systems:
    """Combine components' probabilities of failure."""
    input:
        raw=raw_files("systems"),
        tables=tables_read("systems"),
    output:
        table=update(in_results("{study}/systems/{entry}.parquet")),
    log:
        in_workspace("logs/{study}/systems/{entry}.log"),
    group:
        group_of("systems")
    run:
        STUDIES.schedule.compute("systems", wildcards, log[0], threads)
