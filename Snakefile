from snakemake.utils import min_version

min_version("9.27")

# `reliab run` has already made a plan, and `--config studies=...` names the studies itself.
if not {"work", "studies"} & set(config):

    configfile: "config/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/derived.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/analyses.smk"
include: "workflow/rules/systems.smk"
include: "workflow/rules/calibrations.smk"
include: "workflow/rules/checks.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        reports=ancient(SCHEDULE.targets()),
        shown=finished_reports(),
    localrule: True
