"""Finding stored results from what a user types."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from reliab.errors import InputError, listed, suggest
from reliab.files.atomic import read_json
from reliab.files.results import Folder, Record
from reliab.files.sources import study_text
from reliab.pipeline.project import Project
from reliab.study.schema import SECTIONS


def is_study_folder(path: Path) -> bool:
    return (path / "records").is_dir() or any(any((path / s).glob("*.parquet")) for s in SECTIONS)


def study_folders(path: Path) -> list[Folder]:
    """The folder of one study's results, or all those in a folder of results."""
    if path.suffix in (".yaml", ".yml") and path.is_file():
        path = Path("results", path.stem)
    found = [path] if is_study_folder(path) else sorted(filter(is_study_folder, path.glob("[!.]*")))
    if not found:
        raise InputError(f"{path} holds no results. Name a folder such as results/<study>")
    return [Folder(each) for each in found]


def one_study(path: Path) -> Folder:
    if len(folders := study_folders(path)) > 1:
        raise InputError(
            f"{path} holds several studies. Name one of: {listed(f.path for f in folders)}"
        )
    return folders[0]


def table_file(path: Path, name: str | None) -> Path:
    """From a Parquet file's path, or from a study's results and a table's name."""
    if name is None and path.is_file() and path.suffix == ".parquet":
        return path
    if name is None and not path.exists():
        name, path = path.name.removesuffix(".parquet"), path.parent
        path = path.parent if path.name in SECTIONS else path
    tables = {file.stem: file for file in one_study(path).stored()}
    if (stem := Path(name or "").name) not in tables:
        problem = f"{path} has no table '{name}'." if name else "Name a table after the folder."
        raise InputError(f"{problem} {suggest(stem, tables)}")
    return tables[stem]


class StoredEntry(NamedTuple):
    section: str
    record: Record


def records_of(folder: Folder) -> dict[str, StoredEntry]:
    """Of each entry that is soundly recorded, by name."""
    return {
        name: StoredEntry(section, record)
        for section, name in folder.recorded()
        if (record := folder.record(section, name))
    }


def project_of(
    folder: Folder, file: Path | None = None, text: str | None = None
) -> tuple[Project, Path | None]:
    """The study of some results, as it is now and with the constants that were set for them.

    If its file is gone, the stored copy is used, and the file's path is given too.
    ``text`` takes the place of either.
    """
    origin = read_json(folder.origin) or {}
    noted = folder.path / origin.get("file", "study.yaml")
    lost = None
    if file is None and origin.get("in_memory"):
        file, source = noted, folder.study_copy
    else:
        is_here = not noted.is_file() and Path(noted.name).is_file()
        file = source = file or (Path(noted.name) if is_here else noted)
        if not file.is_file():
            source, lost = folder.study_copy, file
    text = text or study_text(source, str(source))
    return Project.of(text, str(source), file.resolve().parent, origin.get("constants_set")), lost
