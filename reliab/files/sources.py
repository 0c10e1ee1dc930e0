"""The files that a study names: finding them, and loading the study itself."""

from __future__ import annotations

import glob
from pathlib import Path

from reliab.errors import InputError, suggest
from reliab.files.hashing import file_hash
from reliab.files.paths import relative
from reliab.files.reading.decoding import decoded
from reliab.probability.problem import natural_order
from reliab.study.document import MAX_BYTES
from reliab.study.mistakes import Mistake, StudyError


def study_text(path: Path, shown: str) -> str:
    try:
        if not path.is_file():
            hint = suggest(path.name, sorted(p.name for p in path.parent.glob("*.y*ml")))
            raise InputError(
                f"there is no such study file. {hint.replace('None is defined.', '')}".strip()
            )
        if path.stat().st_size > MAX_BYTES:
            raise InputError(
                f"it is larger than the limit of {MAX_BYTES:,} bytes. Move data to a table"
            )
        return decoded(path.read_bytes())[0].decode()
    except (InputError, OSError) as error:
        raise StudyError([Mistake(shown, 0, (), str(error))]) from None


def is_glob(pattern: str) -> bool:
    return any(character in pattern for character in "*?[")


def _found(folder: Path, pattern: str) -> list[str]:
    if (folder / pattern).is_file():
        return [pattern]
    found = glob.glob(pattern, root_dir=folder, recursive=True)
    return [n for n in found if (folder / n).is_file() and not Path(n).name.startswith("~$")]


def is_there(folder: Path, pattern: str) -> bool:
    return bool(_found(folder, pattern))


def stamps(folder: Path, pattern: str) -> dict[str, tuple[int, ...]]:
    """A quick way to see that the files of a path or glob have not been written to."""
    statuses = {name: (folder / name).stat() for name in _found(folder, pattern)}
    return {name: (s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in statuses.items()}


def matching(folder: Path, pattern: str) -> list[str]:
    """The files that a path or glob names, relative to the folder and in name order."""
    if not (found := _found(folder, pattern)):
        nearby = sorted(p.name for p in (folder / pattern).parent.glob("*") if p.is_file())
        hint = suggest(Path(pattern).name, nearby) if nearby else ""
        if (folder / pattern).is_dir():
            hint = f"For the files in that folder, give a glob such as '{pattern.rstrip('/')}/*'."
        raise InputError(
            f"no file matches '{pattern}'. Paths start from the study file's folder. {hint}".strip()
        )
    return natural_order(relative(folder / name, folder) for name in found)


def hashed(folder: Path, pattern: str) -> dict[str, str | None]:
    try:
        return {name: file_hash(folder / name) for name in matching(folder, pattern)}
    except OSError as error:
        raise InputError(f"'{pattern}' cannot be read: {error.strerror}") from None
