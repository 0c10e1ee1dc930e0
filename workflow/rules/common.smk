# The plan, and what the rules share. reliab/pipeline/schedule.py explains the markers.

import re
import sys

from reliab.pipeline.schedule import open_run

RUN = open_run(config, main=workflow.is_main_process, dry=workflow.output_settings.dryrun)


wildcard_constraints:
    study=r"[\w-]+",
    entry=r"[\w-]+",
    section=r"[a-z]+",
    shard=r"\d+",


onstart:
    RUN.begin()


onsuccess:
    RUN.finish()


def upstream(section):
    """The markers that a job waits for. Their dates mean nothing."""
    return lambda wildcards: [
        ancient(marker)
        for marker in RUN.upstream(section, wildcards) + RUN.shards(section, wildcards)
    ]


def group_of(section):
    """On a cluster, small jobs that follow from one another are submitted together."""
    return lambda wildcards: RUN.group(section, wildcards)


def finished_reports():
    """The studies' own reports, for `snakemake --report` to include."""
    done = [s for s in RUN.plan.studies if s.report.state == "current"]
    paths = [str(s.folder.report) for s in done if not re.search("[{}]", str(s.results))]
    return [report(ancient(path), category="Studies") for path in paths]
