# What the rules share. reliab/pipeline/schedule.py says how a job comes to run.
#
# An output is marked update(), so that Snakemake does not delete it before its job: the earlier
# result stays until the new one is whole.

from reliab.pipeline.schedule import Schedule

in_results = STUDIES.spelling.in_results
in_workspace = STUDIES.spelling.in_workspace


wildcard_constraints:
    study=STUDIES.constraint,
    section="inputs|derived|fits|analyses|systems|calibrations|checks",
    entry=r"[\w-]+",
    side=r"[\w-]+",
    shard=r"\d+",


def raw_files(section):
    """The files that an entry names: data, and the user's Python."""
    return STUDIES.ask(Schedule.raw_files, section)


def tables_read(section):
    """The Parquet files of the tables that an entry names."""
    return STUDIES.ask(Schedule.tables, section)


def group_of(section):
    """On a cluster, small jobs that follow from one another are submitted together."""
    return STUDIES.ask(Schedule.group, section)
