rule study_report:
    """Write report.html from a study's tables."""
    input:
        upstream=upstream("report"),
    output:
        done=touch(RUN.pattern("report", "done")),
    log:
        RUN.pattern("report", "log"),
    group:
        group_of("report")
    run:
        RUN.compute("report", wildcards)
