"""``reliab.run`` and ``reliab.load``."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reliab.errors import InputError
from reliab.files.results import Folder
from reliab.notebook.dicts import study_as_text
from reliab.notebook.results import Results
from reliab.pipeline import running
from reliab.pipeline.audit.doubts import doubts_of_study
from reliab.pipeline.audit.stored import one_study
from reliab.pipeline.launch import Settings, checked_cores
from reliab.pipeline.request import Request
from reliab.pipeline.standby import standing_by
from reliab.study.mistakes import StudyError
from reliab.study.overrides import as_expressions

Place = str | os.PathLike[str]


def run(
    study: Place | Mapping[str, Any],
    *,
    results: Place = "results",
    cores: int | None = None,
    constants: Mapping[str, float | str] | None = None,
    name: str | None = None,
) -> Results:
    """Compute what is out of date in a study, as ``reliab run`` does, and give its tables.

    Parameters
    ----------
    study
        A study file, or a dict with the same keys. A dict's paths start from the working
        directory, and an input in it may be a DataFrame.
    results
        The folder under which the study's own folder of results lies.
    cores
        How many to use; by default all.
    constants
        Values for some of the study's ``constants``, for this run.
    name
        Names a dict's folder of results; by default ``"study"``.

    Returns
    -------
    A mapping from each table's name to a pandas DataFrame, with ``warnings`` and ``report``.

    Raises
    ------
    InputError
        For a mistake in the study, its data or these arguments.
    BlockingIOError
        If another run is working on the same results.
    RuntimeError
        If a job fails for another cause, such as a full disk.

    Examples
    --------
    >>> results = run("roof.yaml", constants={"snow_k": 1.5})  # doctest: +SKIP
    >>> results["beams"].beta.min()  # doctest: +SKIP
    3.91
    """
    request = _request(
        study, Path(results), as_expressions({} if constants is None else constants), name
    )
    settings = Settings(checked_cores("" if cores is None else str(cores)))
    try:
        with standing_by() as standby, running.finished(request, settings, standby) as conclusion:
            if conclusion.faults:
                raise RuntimeError("\n".join([*conclusion.faults, *map(str, conclusion.mistakes)]))
            if conclusion.mistakes:
                raise StudyError(conclusion.mistakes)
            if conclusion.left_undone:
                raise RuntimeError(f"A file changed during the run. {conclusion.left_undone}")
            return Results(conclusion.plan.studies[0].folder)
    except StudyError as error:
        mistakes = error.mistakes
        if request.texts:  # whose file and lines the user has never seen
            mistakes = [mistake._replace(file="", line=0) for mistake in mistakes]
        raise InputError("\n".join(map(str, mistakes))) from None


def _request(
    study: Place | Mapping[str, Any], results: Path, constants: dict[str, str], name: str | None
) -> Request:
    if isinstance(study, Mapping):
        name = "study" if name is None else name
        if not isinstance(name, str) or not name or set(name) & set("/\\:\0"):
            raise InputError(f"'name' names one folder, so {name!r} will not do")
        file = Path(f"{name}.yaml")
        return Request([file], results, constants, texts={file: study_as_text(study)})
    if not isinstance(study, str | os.PathLike):
        raise InputError(f"give one study as a path or a dict, not a {type(study).__name__}")
    if name is not None:
        raise InputError(
            "'name' is for a dict. A file's results go under its own name, so give another "
            "folder as 'results'"
        )
    return Request([Path(study)], results, constants)


def load(results: Place | Mapping[str, Any]) -> Results:
    """The stored tables of a study. Nothing is computed.

    A table that no longer follows from the study and its data gives a warning.

    Parameters
    ----------
    results
        A study's folder of results, such as ``"results/roof"``. A study file or a dict stands
        for the folder that ``run`` gives it by default.

    Returns
    -------
    The same as ``reliab.run``.

    Raises
    ------
    InputError
        If the folder holds no results, or those of several studies.

    Examples
    --------
    >>> load("results/roof")["annual.return_levels"]  # doctest: +SKIP
    """
    if isinstance(results, Mapping):
        folder = one_study(Path("results", "study"))
        doubts = doubts_of_study(folder, study_as_text(results))
    elif isinstance(results, str | os.PathLike):
        folder = one_study(Path(results))
        doubts = doubts_of_study(folder)
    else:
        raise InputError(f"give a folder of results, not a {type(results).__name__}")
    for doubt in doubts:
        warnings.warn(f"{doubt}. Run the whole study again.", stacklevel=2)
    return Results(Folder(folder.path.absolute()), doubts)
