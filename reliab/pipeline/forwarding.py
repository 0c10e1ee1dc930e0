"""The arguments that ``reliab run`` passes on to Snakemake, which works in another folder."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from reliab.errors import InputError
from reliab.files.bundled import pipeline_root

#: Snakemake's options that take a path, which starts from the user's folder.
_PATH_OPTIONS = ("--report", "--profile", "--workflow-profile", "--configfile", "--archive")
_OURS = ("--snakefile", "-s", "--directory", "-d")
_RESULT_FILES = (".parquet", ".html", ".svg")
#: Such as -n, -np and -Fn.
_DRY_RUN = re.compile(r"--dry-?run|-[Ffkp]*n[Ffkpq]*")


def asks_for_dry_run(arguments: Sequence[str]) -> bool:
    return any(map(_DRY_RUN.fullmatch, arguments))


def forwarded(arguments: Sequence[str], results: Path, cores: str) -> list[str]:
    words = [
        part
        for word in arguments
        for part in (word.split("=", 1) if word.startswith(_PATH_OPTIONS + _OURS[::2]) else [word])
    ]
    for option in set(_OURS).intersection(words):
        raise InputError(
            f"'reliab run' sets Snakemake's {option} itself. For a workflow of your own, import "
            "reliab's rules as a module."
        )
    before = ["", *words]
    whole = [
        _with_full_path(option, word, results) for option, word in zip(before, words, strict=False)
    ]
    profile_sets_cores = "--profile" in words and not cores
    return whole if profile_sets_cores else ["--cores", cores or "all", *whole]


def _with_full_path(option: str, word: str, results: Path) -> str:
    """A word and the one before it. A bundled profile may be given by its name."""
    if word.startswith("-"):
        return word
    full = Path(os.path.abspath(word))
    if option not in _PATH_OPTIONS:
        is_target = full.suffix in _RESULT_FILES and full.is_relative_to(results)
        return full.as_posix() if is_target else word
    if not option.endswith("profile") or full.is_file() or any(full.glob("*.yaml")):
        return str(full)
    bundled = pipeline_root() / "workflow" / "profiles" / full.name
    return str(bundled) if bundled.is_dir() else word
