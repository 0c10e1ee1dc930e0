"""The workflow and the example studies that come with the package."""

from __future__ import annotations

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def pipeline_root() -> Path:
    """The folder of the Snakefile: inside an installed package, or the root of a checkout."""
    installed = PACKAGE / "_pipeline"
    return installed if (installed / "Snakefile").is_file() else PACKAGE.parent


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
    paths = [*sorted(config.glob("studies/*.yaml")), *sorted(config.glob("solvers/*.yaml"))]
    studies = {path.stem: path for path in paths}
    return {"starter": config / "starter" / "study.yaml", **studies}
