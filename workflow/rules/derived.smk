rule derived:
    """Apply a model to tables."""
    input:
        raw=raw_files("derived"),
        tables=tables_read("derived"),
        runs=STUDIES.ask(Schedule.solver_jobs),
    output:
        table=update(in_results("{study}/derived/{entry}.parquet")),
    log:
        in_workspace("logs/{study}/derived/{entry}.log"),
    group:
        group_of("derived")
    run:
        STUDIES.schedule.compute("derived", wildcards, log[0], threads)


rule solver_run:
    """Run the user's solver for a row of `model: solver_runs`, with the resources that it states.

    The run is kept in the study's folder `runs`, and the output says that it is there.
    """
    input:
        raw=raw_files("derived"),
        tables=tables_read("derived"),
    output:
        made=temp(touch(in_workspace("solver-jobs/{study}/{entry}.{shard}"))),
    log:
        in_workspace("logs/{study}/derived/{entry}.{shard}.log"),
    run:
        STUDIES.schedule.compute_shard("derived", wildcards, log[0], threads)
