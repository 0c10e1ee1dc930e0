rule side_table:
    """An entry's job writes its side tables too. This rule leads Snakemake from one to that job."""
    input:
        table=STUDIES.ask(Schedule.main_table),
    output:
        side_table=update(in_results("{study}/{section}/{entry}.{side}.parquet")),
    localrule: True
