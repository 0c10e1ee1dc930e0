"""The workflow and the example studies that come with the package."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def pipeline_root() -> Path:
    """The folder of the Snakefile: inside an installed package, or the root of a checkout."""
    installed = _PACKAGE / "_pipeline"
    return installed if (installed / "Snakefile").is_file() else _PACKAGE.parent


def snakefile() -> str:
    """The path of reliab's Snakefile, for the ``module`` statement of another workflow.

    It takes no parameters. The module's config has ``studies``, and may have ``results`` and
    ``constants``.

    Examples
    --------
    In a Snakefile::

        module studies:
            snakefile: reliab.snakefile()
            config: {"studies": ["roof.yaml"], "results": "results"}

        use rule * from studies as reliab_*

    >>> Path(snakefile()).name
    'Snakefile'
    """
    return (pipeline_root() / "Snakefile").as_posix()


def examples() -> dict[str, Path]:
    """Study files by name; ``starter`` is the small one to begin from."""
    config = pipeline_root() / "config"
    studies = {path.stem: path for path in sorted((config / "studies").glob("*.yaml"))}
    return {"starter": config / "starter" / "study.yaml", **studies}
