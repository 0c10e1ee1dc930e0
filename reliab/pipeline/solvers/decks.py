"""All that one run of a solver sees. Two runs that see the same are one run."""

from __future__ import annotations

import hashlib
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from reliab.errors import InputError, at, listed
from reliab.files import sources, user_code
from reliab.files.hashing import file_hash, json_hash
from reliab.files.paths import relative
from reliab.files.run_files import OWN_FILES
from reliab.pipeline.solvers import finding
from reliab.pipeline.solvers.templates import SAFE_LENGTH, Placeholder, Template
from reliab.stages.programs import Argument, Given
from reliab.study.solvers import FileOfRun, Solver

#: A format may move a value by this share of the values' range, or the second of a single value.
OF_RANGE, OF_VALUE = 0.01, 0.001
#: Beside larger values, one that moves by this share of itself is warned of.
OF_SMALL_VALUE = 0.05


@dataclass(frozen=True)
class Deck:
    """``seen`` identifies the run, and goes into its record."""

    seen: dict[str, Any]
    filled: Mapping[str, bytes]  # by the template's name
    copied: Sequence[str]

    @property
    def key(self) -> str:
        return json_hash(self.seen)[:16]


@dataclass(frozen=True, eq=False)
class Decks:
    """``hashes`` and ``programs`` are those of the recipe. Paths start from ``folder``."""

    solver: Solver
    folder: Path
    hashes: Mapping[str, str]
    programs: Mapping[str, str | None]

    def _names(self, patterns: Sequence[str]) -> list[str]:
        return [name for each in patterns for name in sources.matching(self.folder, each)]

    @cached_property
    def templates(self) -> dict[str, Template]:
        found = {}
        for name in self._names(self.solver.templates):
            text = finding.text_of(self.folder / name)
            self.check_unchanged([name])
            with at("templates"):
                if "\0" in text:
                    raise InputError(
                        f"{name} is no plain text. Save it as UTF-8, or list it under 'files'"
                    )
                found[name] = Template.parse(text, name)
        return found

    @cached_property
    def copied(self) -> list[str]:
        """Into every run. A glob may take in a template too."""
        names = self._names([path for path in self.solver.files if not isinstance(path, FileOfRun)])
        return [name for name in dict.fromkeys(names) if name not in self.templates]

    @cached_property
    def paths_of_runs(self) -> list[Template]:
        with at("files"):
            return [Template.parse(path, "'files'") for path in self.solver.files_of_runs]

    def _copied_for(self, given: Given) -> list[str]:
        own = [
            relative(self.folder / path.filled(given), self.folder) for path in self.paths_of_runs
        ]
        for name in own:
            if name not in self.hashes:
                raise InputError(f"there is no file {name}", key=("files",))
        return [*self.copied, *own]

    @cached_property
    def read_in_place(self) -> list[str]:
        return self._names([*filter(None, [self.solver.python]), *self.solver.reads])

    @cached_property
    def words(self) -> list[Template]:
        with at("command"):
            words = [Template.parse(word, "the command") for word in self.solver.command or ()]
            if words and words[0].placeholders:
                raise InputError("the program itself cannot be filled in. Make an entry for each")
        return words

    @cached_property
    def own_programs(self) -> dict[str, str | None]:
        first, *rest = self.solver.command or [""]
        named = [first, *(path for word in rest for path in finding.paths_outside(word))]
        return {word: self.programs[word] for word in named if word in self.programs}

    @cached_property
    def placeholders(self) -> list[Placeholder]:
        templates = [*self.words, *self.paths_of_runs, *self.templates.values()]
        return [each for template in templates for each in template.placeholders]

    @cached_property
    def takes_any(self) -> bool:
        return bool(self.solver.python and finding.function_of(self.solver, self.folder).args.kwarg)

    @cached_property
    def of_function(self) -> dict[str, bool]:
        """Its arguments, and whether each has a default."""
        if not self.solver.python:
            return {}
        if finding.function_of(self.solver, self.folder).args.posonlyargs:
            raise InputError("it is called by name, so leave out the '/'", key=("function",))
        return user_code.arguments_of(self.folder / self.solver.python, self.solver.function)

    @cached_property
    def arguments(self) -> dict[str, Argument]:
        self._check_places()
        found = {
            name: Argument(f"the argument '{name}' of {self.solver.function}", has_default)
            for name, has_default in self.of_function.items()
        }
        return found | {each.name: Argument(str(each)) for each in reversed(self.placeholders)}

    def _check_places(self) -> None:
        taken = dict.fromkeys(OWN_FILES, "a file of reliab's")
        for name in (*self.templates, *self.copied):
            place = finding.place_in_run(name)
            if (other := taken.setdefault(place, name)) != name:
                raise InputError(f"{name} and {other} would both be {place} in a run's folder")
        if self.solver.stdin and self.solver.stdin not in taken.keys() - OWN_FILES:
            raise InputError("list this file under 'templates' or 'files' too", key=("stdin",))
        for name, output in self.solver.outputs.items():
            if output.file in [finding.place_in_run(each) for each in self.copied]:
                raise InputError(
                    f"{output.file} is also copied from 'files', so a run that wrote nothing would "
                    "give its old content. Leave it out there",
                    key=("outputs", name, "file"),
                )

    def deck(self, given: Given) -> Deck:
        filled = {
            name: template.filled(given).encode(errors="surrogateescape")
            for name, template in self.templates.items()
        }
        files = {name: hashlib.sha256(data).hexdigest() for name, data in filled.items()}
        copied = self._copied_for(given)
        files |= {name: self.hashes[name] for name in copied}
        seen: dict[str, Any] = {
            "files": {finding.place_in_run(name): digest for name, digest in files.items()},
            "reads": {name: self.hashes[name] for name in self.read_in_place},
            "version": self.solver.version,
        }
        if self.solver.command:
            seen["command"] = [word.filled(given) for word in self.words]
            seen["programs"] = self.own_programs
            seen["stdin"] = self.solver.stdin
        else:
            seen["function"] = self.solver.function
            taken = [name for name in sorted(given) if self.takes_any or name in self.of_function]
            seen["arguments"] = {name: given[name] for name in taken}
        return Deck(seen, filled, copied)

    def lay_out(self, deck: Deck, run_folder: Path) -> None:
        for name in (*deck.filled, *deck.copied):
            target = run_folder / finding.place_in_run(name)
            target.parent.mkdir(parents=True, exist_ok=True)
            if name in deck.filled:
                target.write_bytes(deck.filled[name])
            else:
                shutil.copyfile(self.folder / name, target)
            target.chmod((self.folder / name).stat().st_mode | 0o600)
        self.check_unchanged([*deck.copied, *self.read_in_place])

    def check_unchanged(self, names: Sequence[str]) -> None:
        """Or a run would be kept under the key of other files."""
        for name in names:
            if file_hash(self.folder / name) != self.hashes[name]:
                raise InputError(f"{name} changed during the run. Run again")

    def check_values(self, runs: Sequence[Given]) -> Iterator[str]:
        """Refuse a format that loses too much, and warn of one that gives too much."""
        for given in runs if self.paths_of_runs else ():
            self._copied_for(given)
        yield from self._unseen_files(runs)
        for placeholder in self.placeholders:
            values = list(dict.fromkeys(given[placeholder.name] for given in runs))
            texts = [placeholder.filled(value).strip() for value in values]
            numbers = [value for value in values if not isinstance(value, str)]
            if not numbers:
                continue
            yield from _lost_digits(placeholder, numbers, texts)
            if max(map(len, texts)) > SAFE_LENGTH:
                yield (
                    f"{placeholder} gives over {SAFE_LENGTH} characters. Some programs, such as "
                    "CalculiX, silently cut a number there, and so change its exponent"
                )

    def _unseen_files(self, runs: Sequence[Given]) -> Iterator[str]:
        words = {word.filled(given) for word in self.words[1:] for given in runs}
        paths = {path for word in words for path in finding.paths_outside(word)}
        listed_files = {(self.folder / name).resolve() for name in self.read_in_place}
        unseen = [
            p for p in sorted(paths - self.programs.keys()) if Path(p).resolve() not in listed_files
        ]
        if unseen:
            yield (
                f"the command names {listed(unseen, 3)}, outside the run's folder. If the solver "
                "reads it, list it under 'files' or 'reads', or runs are reused after it changes"
            )


def _lost_digits(
    placeholder: Placeholder, numbers: Sequence[float], texts: Sequence[str]
) -> Iterator[str]:
    spread = max(numbers) - min(numbers)
    allowed = OF_RANGE * spread if spread else OF_VALUE * abs(numbers[0])
    for number, text in zip(numbers, texts, strict=True):
        if abs(float(text) - number) > allowed:
            raise InputError(
                f"{placeholder} writes {number:.6g} as {text}. Give it more digits; or, if that "
                "is meant, use round() under 'define'"
            )
    negligible = 1e-9 * max(map(abs, numbers))
    for number, text in zip(numbers, texts, strict=True):
        if abs(float(text) - number) > max(OF_SMALL_VALUE * abs(number), negligible):
            yield f"{placeholder} writes {number:.6g} as {text}. Give it more digits"
            return
