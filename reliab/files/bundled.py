"""The workflow and the example studies that come with the package."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def pipeline_root() -> Path:
    """The folder of the Snakefile: inside an installed package, or the root of a checkout."""
    installed = _PACKAGE / "_pipeline"
    return installed if (installed / "Snakefile").is_file() else _PACKAGE.parent


def examples() -> dict[str, Path]:
    """Study files by name; ``starter`` is the small one to begin from."""
    config = pipeline_root() / "config"
    studies = {path.stem: path for path in sorted((config / "studies").glob("*.yaml"))}
    return {"starter": config / "starter" / "study.yaml", **studies}
