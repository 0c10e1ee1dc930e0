"""Running a user's Python file so that its imports give the very files that were hashed.

Python's own import might take another file of that name, cached byte code, or a module that was
loaded for another study or before a rule made it anew.
"""

from __future__ import annotations

import builtins
import importlib.machinery
import importlib.util
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from reliab.files.bundled import PACKAGE

#: A module in one of these is a library's, and no file of the user's.
_LIBRARIES = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
_INSTALLED = [PACKAGE, *(Path(folder).resolve() for folder in _LIBRARIES)]


class Importer:
    """``unhashed`` collects the user's other files that the code imports, then or later."""

    def __init__(self, main: Path, hashed: Iterable[Path], unhashed: set[Path]) -> None:
        self._modules: dict[str, ModuleType] = {}
        self._main = main.resolve()
        self._main_folder = main.parent
        self._scripts = [file.resolve() for file in hashed if file.suffix == ".py"]
        self._names = {part.removesuffix(".py") for file in self._scripts for part in file.parts}
        self._unhashed = unhashed
        self._seen: set[str] = set()

    def _note(self, file: str | Path | None) -> None:
        if file is None or str(file) in self._seen:
            return
        self._seen.add(str(file))
        path = Path(file).resolve()
        is_library = "site-packages" in path.parts or any(map(path.is_relative_to, _INSTALLED))
        if path.suffix == ".py" and path not in self._scripts and not is_library:
            self._unhashed.add(path)

    def _folder_of(self, top: str) -> Path | None:
        """Where a top-level name leads to a hashed file: beside the main file, or on sys.path."""
        if top not in self._names:
            return None
        on_path = [] if top in sys.stdlib_module_names else sys.path
        if (
            top == self._main_folder.name
            and not (self._main_folder / top).with_suffix(".py").exists()
        ):
            on_path = [*on_path, str(self._main_folder.parent)]  # the main file's own package
        folders = {Path(folder).resolve() for folder in (str(self._main_folder), *on_path)}
        holding = sorted(folder for folder in folders if self._holds_script(folder / top))
        if len(holding) > 1:
            raise ImportError(f"'{top}' is both in {holding[0]} and in {holding[1]}. Rename one")
        return holding[0] if holding else None

    def _holds_script(self, place: Path) -> bool:
        module, package = place.with_suffix(".py").resolve(), place.resolve()
        return any(file == module or file.is_relative_to(package) for file in self._scripts)

    def run(self, file: Path, shown: str, name: str = "") -> ModuleType:
        """``name`` is that by which the user's code imports it. A folder is an empty package."""
        module = self._modules[name] = ModuleType(f"reliab_user_code_{uuid.uuid4().hex}")
        self._note(file)
        is_package = file.name == "__init__.py" or file.is_dir()
        module.__file__ = str(file)
        module.__package__ = name if is_package else name.rpartition(".")[0]
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        sys.modules[module.__name__] = module
        if not file.is_dir():
            exec(compile(file.read_bytes(), shown, "exec"), vars(module))
        return module

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        if level and globals:
            if not globals["__package__"]:
                raise ImportError(
                    "this file is in no package, so leave out the dots in its imports"
                )
            name = importlib.util.resolve_name("." * level + name, globals["__package__"])
        if (module := self._module(name)) is None:
            found = builtins.__import__(name, fromlist=fromlist)
            for each in (name, *(f"{name}.{item}" for item in fromlist or ())):
                self._note(getattr(sys.modules.get(each), "__file__", None))
            return found
        if isinstance(fromlist, list):  # as from pickle, which then looks the name up itself
            sys.modules[name] = module
        for item in fromlist or ():
            if not hasattr(module, item):
                self._module(f"{name}.{item}")
        return module if fromlist else self._modules[name.partition(".")[0]]

    def _module(self, name: str) -> ModuleType | None:
        """None if it is not one of the user's."""
        if name in self._modules:
            return self._modules[name]
        parts = name.split(".")
        if (folder := self._folder_of(parts[0])) is None:
            return None
        place = folder.joinpath(*parts)
        candidates = (place / "__init__.py", place.with_suffix(".py"), place)
        if (file := next(filter(Path.exists, candidates), None)) is None:
            return None
        if file.is_dir() and len(parts) == 1 and _is_installed(name):
            return None
        if file.resolve() == self._main:
            self._modules[name] = self._modules[""]
        package = self._module(".".join(parts[:-1])) if len(parts) > 1 else None
        module = self._modules.get(name) or self.run(file, str(file), name)  # its package may have
        if package is not None:
            setattr(package, parts[-1], module)
        return module


def _is_installed(name: str) -> bool:
    """As in Python, a folder without __init__.py hides no library of its name."""
    if name in sys.stdlib_module_names:
        return True
    found = importlib.machinery.PathFinder.find_spec(name)
    return found is not None and found.origin is not None
