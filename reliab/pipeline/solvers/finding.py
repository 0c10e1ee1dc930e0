"""What a solver's files show without being run: its program, and the names that it takes."""

from __future__ import annotations

import ast
import importlib.util
import os
import re
import shutil
import sys
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path, PurePosixPath

from reliab.errors import InputError, suggest
from reliab.files import sources, user_code
from reliab.files.hashing import file_hash
from reliab.pipeline.solvers.templates import names_in
from reliab.study.solvers import Solver

#: A file of such a kind that the command names by its full path counts as part of the program.
_SCRIPTS = (".py", ".sh", ".tcl", ".pl", ".awk", ".r", ".m", ".jl", ".js", ".jar", ".bat", ".ps1")
#: Within a word, as in -f/home/a.awk or a shell's own line.
_PATH_OUTSIDE = re.compile(r"""(?:^-\w|^|[\s='"<])((?:/|\.\./)[^\s'";|&<>]*\.\w+)""")


def place_in_run(name: str) -> str:
    """A file keeps its path from the study's folder, unless it lies outside that."""
    path = PurePosixPath(name)
    return path.name if ".." in path.parts or Path(name).is_absolute() else name


def files_there(folder: Path, patterns: Iterable[str]) -> list[str]:
    """A path without a file is passed over: the recipe refuses it, or a rule will make it."""
    present = [pattern for pattern in patterns if sources.is_there(folder, pattern)]
    return [name for pattern in present for name in sources.matching(folder, pattern)]


def is_copied(word: str, solver: Solver, folder: Path) -> bool:
    """Whether a word names one of the files that go into the run's folder."""
    names = files_there(folder, [*solver.templates, *solver.files])
    return PurePosixPath(word).as_posix() in map(place_in_run, names)


def program_path(word: str, folder: Path) -> Path | None:
    """On the PATH, or with a slash from the study's folder. A link is not followed."""
    has_folder = os.path.basename(word) != word
    found = shutil.which(folder / word if has_folder else word)
    return Path(os.path.abspath(found)) if found else None


def paths_outside(word: str) -> list[str]:
    """The files outside a run's folder that a word of the command seems to name."""
    is_one_path = os.path.isabs(word) and (os.path.isfile(word) or " " not in word)
    return [word] if is_one_path and Path(word).suffix else _PATH_OUTSIDE.findall(word)


def programs_of(solver: Solver, folder: Path) -> dict[str, str | None]:
    """The hash of each word that names the program itself; None if it is not there."""
    if not solver.command:
        return {}
    first, *rest = solver.command
    paths = [path for word in rest if "${" not in word for path in paths_outside(word)]
    scripts = [path for path in paths if os.path.isabs(path) and path.lower().endswith(_SCRIPTS)]
    found = {path: file_hash(Path(path)) for path in scripts}
    if not is_copied(first, solver, folder):
        path = program_path(first, folder)
        found[first] = file_hash(path) if path else None
    return found


def check_program(solver: Solver, folder: Path) -> None:
    """Refuse a solver that could not start."""
    if solver.python:
        _check_imports(solver, folder)
    for number, word in enumerate(solver.command or ()):
        is_beside = not Path(word).is_absolute() and os.path.isfile(folder / word)
        if is_copied(word, solver, folder):
            if not number and is_beside and not os.access(folder / word, os.X_OK):
                raise InputError(_not_runnable(word), key=("command", 0))
        elif number and is_beside and word not in (each.file for each in solver.outputs.values()):
            message = f"the run's folder will not have {word}. List it under 'files' or 'templates'"
            raise InputError(message, key=("command", number))
    for word, digest in programs_of(solver, folder).items():
        if digest is None:
            raise InputError(_missing(word, folder), key=("command",))


def _not_runnable(word: str) -> str:
    return f"{word} may not be run. Make it executable, or put its interpreter before it"


def _missing(word: str, folder: Path) -> str:
    if not (folder / word).is_file():
        return f"there is no program '{word}'. Install it, put it on the PATH, or give its path"
    if os.path.basename(word) == word:
        return f"'{word}' is not on the PATH. For the file beside the study, write './{word}'"
    return _not_runnable(word)


def function_of(solver: Solver, folder: Path) -> ast.FunctionDef:
    statements = _statements(solver, folder)
    defined = {each.name: each for each in statements if isinstance(each, ast.FunctionDef)}
    if solver.function not in defined:
        hint = suggest(solver.function, defined)
        raise InputError(
            f"{solver.python} has no 'def {solver.function}'. {hint}", key=("function",)
        )
    return defined[solver.function]


def _statements(solver: Solver, folder: Path) -> list[ast.stmt]:
    try:
        return ast.parse((folder / str(solver.python)).read_bytes()).body
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(f"{solver.python} cannot be read: {error}", key=("python",)) from None


def _check_imports(solver: Solver, folder: Path) -> None:
    if "sys.path" in user_code.python_text(folder / str(solver.python)):
        return  # it finds modules in a way of its own
    names = [name for pattern in solver.reads for name in sources.matching(folder, pattern)]
    own = {part.removesuffix(".py") for name in names for part in PurePosixPath(name).parts}
    for module in _imported(_statements(solver, folder)):
        if not (module in own or module in sys.modules or importlib.util.find_spec(module)):
            raise InputError(
                f"{solver.python} imports {module}, which is not installed. Install it beside "
                "reliab; or, if it is a file of yours, list it under 'reads'",
                key=("python",),
            )


def _imported(statements: Collection[ast.stmt]) -> Iterator[str]:
    for statement in statements:
        if isinstance(statement, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom) and statement.module and not statement.level:
            yield statement.module.partition(".")[0]


def text_of(path: Path) -> str:
    """Whatever its encoding and line ends, it is written back byte for byte."""
    return path.read_bytes().decode(errors="surrogateescape")


def names_taken(solver: Solver, folder: Path) -> dict[str, bool]:
    """Each with whether it has a default. Mistakes are left to whoever makes the runs."""
    files = files_there(folder, solver.templates)
    texts = [
        *(solver.command or ()),
        *solver.files_of_runs,
        *(text_of(folder / name) for name in files),
    ]
    taken = user_code.arguments_of(folder / solver.python, solver.function) if solver.python else {}
    return taken | {name: False for text in texts for name in names_in(text)}
