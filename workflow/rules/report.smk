rule study_report:
    """Write a study's report, and its figures, from all its tables."""
    input:
        study=raw_files("report"),
        tables=tables_read("report"),
    output:
        page=report(update(in_results("{study}/report.html")), category="Studies"),
    log:
        in_workspace("logs/{study}/report.log"),
    group:
        group_of("report")
    run:
        STUDIES.schedule.compute("report", wildcards, log[0], threads)


rule figure:
    """The report's job writes the figures too. This rule leads Snakemake from one to that job."""
    input:
        page=STUDIES.ask(Schedule.report),
    output:
        figure=update(in_results("{study}/figures/{figure}.svg")),
    localrule: True
