"""From Snakemake's ``config`` to a request."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reliab.errors import InputError
from reliab.pipeline.plan import Plan
from reliab.pipeline.request import Request
from reliab.study.overrides import as_expressions

#: Each key, and what ``reliab run`` takes in its place.
KEYS = {"studies": "the files' names", "results": "--results", "constants": "--set"}


def request_in(config: Mapping[str, Any]) -> Request:
    studies = config.get("studies")
    if isinstance(studies, str | os.PathLike):
        studies = [studies]
    if not isinstance(studies, list | tuple) or not studies:
        raise InputError(
            "reliab's config needs the key 'studies', such as {'studies': ['roof.yaml']}."
        )
    return Request(
        files=list(dict.fromkeys(Path(str(name)) for name in studies)),
        results=Path(str(config.get("results", "results"))),
        constants=as_expressions(config.get("constants") or {}),
    )


def refuse_own_keys(config: Mapping[str, Any]) -> None:
    """Under ``reliab run``, the plan is made before Snakemake sees its config."""
    for key, option in KEYS.items():
        if key in config:
            raise InputError(f"'reliab run' takes no config '{key}'. Give it {option}.")


def refuse_values_for_studies(config: Mapping[str, Any], plan: Plan) -> None:
    """Any other key is the user's own, unless it looks like a try at changing a study."""
    constants = {name for study in plan.studies for name in study.project.loaded.study.constants}
    for key in config.keys() - KEYS.keys():
        if key in constants:
            raise InputError(
                f"The config '{key}' does not reach the study. To set that constant, give "
                f"'reliab run' --set {key}={config[key]}, or give Snakemake "
                f"--config 'constants={{{key}: {config[key]}}}'."
            )
        if key == "seed":
            raise InputError("The config 'seed' does not reach the study. State it in its file.")
