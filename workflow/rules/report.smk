rule study_report:
    """Write report.html from a study's tables."""
    input:
        upstream=upstream("report"),
    output:
        done=touch(SCHEDULE.pattern("report", "done")),
    log:
        SCHEDULE.pattern("report", "log"),
    group:
        group_of("report")
    run:
        SCHEDULE.compute("report", wildcards)
