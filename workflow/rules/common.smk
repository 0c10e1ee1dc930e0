# The plan, and what the rules share. reliab/pipeline/schedule.py explains the markers.

import re
import sys

from reliab.pipeline.schedule import open_schedule

SCHEDULE = open_schedule(config, main=workflow.is_main_process, dry=workflow.output_settings.dryrun)


wildcard_constraints:
    study=r"[\w-]+",
    entry=r"[\w-]+",
    section=r"[a-z]+",
    shard=r"\d+",


onstart:
    SCHEDULE.begin()


onsuccess:
    SCHEDULE.finish()


def upstream(section):
    """The markers that a job waits for. Their dates mean nothing."""
    return lambda wildcards: [
        ancient(marker)
        for marker in SCHEDULE.upstream(section, wildcards) + SCHEDULE.shards(section, wildcards)
    ]


def group_of(section):
    """On a cluster, small jobs that follow from one another are submitted together."""
    return lambda wildcards: SCHEDULE.group(section, wildcards)


def finished_reports():
    """The studies' own reports, for `snakemake --report` to include."""
    done = [s for s in SCHEDULE.plan.studies if s.report.state == "current"]
    paths = [str(s.folder.report) for s in done if not re.search("[{}]", str(s.results))]
    return [report(ancient(path), category="Studies") for path in paths]
