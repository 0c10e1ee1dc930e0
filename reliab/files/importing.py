"""Running a user's Python file so that its imports give the very files that were hashed.

Python's own import might take another file of that name, cached byte code, or a module that was
loaded for another study or before a rule made it anew.
"""

from __future__ import annotations

import builtins
import importlib.util
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from reliab.files.hashing import file_hash


class Importer:
    def __init__(self, main: Path, hashed: Iterable[Path]) -> None:
        self._modules: dict[str, ModuleType] = {}
        #: The folder in which each of the user's top-level modules and packages lies.
        self._folders: dict[str, Path] = {}
        scripts = [file for file in hashed if file.suffix == ".py" and file != main]
        for script in scripts:
            top = script.with_suffix("")
            while (top.parent / "__init__.py").is_file() and top.parent != main.parent:
                top = top.parent
            self._folders[top.name] = top.parent
        for script in scripts:  # those below the main file come first, as for any script
            if script.is_relative_to(main.parent):
                first = script.relative_to(main.parent).parts[0]
                self._folders[first.removesuffix(".py")] = main.parent

    def run(self, file: Path, shown: str, name: str = "") -> ModuleType:
        """``name`` is that by which the user's code imports it. A folder is an empty package."""
        module = self._modules[name] = ModuleType(f"reliab_user_code_{file_hash(file)}")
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
            name = importlib.util.resolve_name("." * level + name, globals["__package__"])
        if (module := self._module(name)) is None:
            return builtins.__import__(name, fromlist=fromlist)
        for item in fromlist or ():
            if not hasattr(module, item):
                self._module(f"{name}.{item}")
        return module if fromlist else self._modules[name.partition(".")[0]]

    def _module(self, name: str) -> ModuleType | None:
        """None if it is not one of the user's."""
        if name in self._modules:
            return self._modules[name]
        parts = name.split(".")
        if parts[0] not in self._folders:
            return None
        place = self._folders[parts[0]].joinpath(*parts)
        candidates = (place / "__init__.py", place.with_suffix(".py"), place)
        if (file := next(filter(Path.exists, candidates), None)) is None:
            return None
        package = self._module(".".join(parts[:-1])) if len(parts) > 1 else None
        module = self._modules.get(name) or self.run(file, str(file), name)  # its package may have
        if package is not None:
            setattr(package, parts[-1], module)
        return module
