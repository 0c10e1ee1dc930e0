from snakemake.utils import min_version

from reliab.pipeline.host import Host
from reliab.pipeline.snakefile import hurry_exit, is_launched, open_studies

min_version("9.27")

# `reliab run` has already made a plan, and `--config studies=...` names the studies itself.
if not (Host(workflow).imports_us or is_launched() or "studies" in config):

    configfile: "config/config.yaml"


STUDIES = open_studies(workflow, config)


include: "workflow/rules/common.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/derived.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/analyses.smk"
include: "workflow/rules/systems.smk"
include: "workflow/rules/calibrations.smk"
include: "workflow/rules/checks.smk"
include: "workflow/rules/side_tables.smk"
include: "workflow/rules/report.smk"


rule all:
    """Every table and report of the studies."""
    input:
        STUDIES.ask(Schedule.everything),
    localrule: True


STUDIES.host.offer_default_target("all")


onsuccess:
    hurry_exit()
