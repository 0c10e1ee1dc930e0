"""What each entry depends on, and an order in which to compute them."""

from __future__ import annotations

import graphlib
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from reliab.errors import Attempts, InputError, suggest
from reliab.probability.expressions.tape import Expression
from reliab.study.analyses import Analysis, Axis
from reliab.study.entry import Entry
from reliab.study.keys import CallsPython, FileName, LooseText, TableName, found_in
from reliab.study.schema import Study
from reliab.study.solvers import Solver
from reliab.study.systems import System


@dataclass(frozen=True, eq=False)
class Node:
    """An entry, with the definitions that it borrows and all that those read."""

    section: str
    name: str
    entry: Entry
    borrowed: Mapping[str, Entry]

    @property
    def parts(self) -> list[Entry]:
        return [self.entry, *self.borrowed.values()]

    @property
    def tables(self) -> list[TableName]:
        named = {table for part in self.parts for _, table in part.references()}
        lent = {
            TableName(f"{name}.{side}")
            for name, part in self.borrowed.items()
            for side in part.lent_tables()
        }
        return sorted(named | lent)

    @property
    def upstream(self) -> list[str]:
        return sorted({table.entry for table in self.tables})

    @property
    def files(self) -> list[FileName]:
        return sorted({file for _, file in found_in(self.parts, FileName)})

    @property
    def python_calls(self) -> list[CallsPython]:
        return [call for _, call in found_in(self.parts, CallsPython)]

    @property
    def solvers(self) -> list[Solver]:
        return [solver for _, solver in found_in(self.parts, Solver)]

    @property
    def runs_users_code(self) -> bool:
        return bool(self.python_calls or self.solvers)

    @property
    def uses_seed(self) -> bool:
        return any(part.uses_seed() for part in self.parts)

    def names_read(self, code: Iterable[str] = ()) -> set[str]:
        """The names in the entry's expressions, and the words of its own Python ``code``."""
        names = {name for _, found in found_in(self.parts, Expression) for name in found.names}
        axes = [axis for _, axis in found_in(self.parts, Axis)]
        texts = [v for axis in axes for v in axis.values or () if isinstance(v, str)]
        texts += [text for _, text in found_in(self.parts, LooseText)]
        return names.union(*(re.findall(r"\w+", text) for text in (*texts, *code)))

    def constants(self, study: Study, code: Iterable[str] = ()) -> dict[str, Expression]:
        """The study's constants that the entry can reach."""
        # A name that every analysis here gives a meaning of its own does not reach the study's.
        analyses = [part for part in self.parts if isinstance(part, Analysis)]
        alone = analyses and not any(isinstance(part, System) for part in self.parts)
        hidden = set.intersection(*(each.replaced_names for each in analyses)) if alone else set()
        waiting, used = list(self.names_read(code) - hidden), dict[str, Expression]()
        while waiting:
            if (name := waiting.pop()) in study.constants and name not in used:
                used[name] = study.constants[name]
                waiting += used[name].names
        return dict(sorted(used.items()))


def dependency_order(study: Study, broken: Collection[str], attempts: Attempts) -> dict[str, Node]:
    """The sound entries, each after those that it reads. Mistakes go to ``attempts``.

    An entry that rests on a ``broken`` or faulty one is left out without a message of its own.
    """
    entries: dict[str, tuple[str, Entry]] = {}
    taken: dict[str, str] = {}
    for section, name, entry in study.entries():
        with attempts.at(section, name):
            folded = unicodedata.normalize("NFC", name).casefold()  # as some file systems do
            if (other := taken.setdefault(folded, f"{section}.{name}")) != f"{section}.{name}":
                raise InputError(f"{other} has this name too. Names are unique across sections")
            entries[name] = section, entry
    nodes = {}
    for name, (section, entry) in entries.items():
        with attempts.at(section, name):
            if (borrowed := _check_references(entry, entries, broken)) is not None:
                lenders = {other: entries[other][1] for other in borrowed}
                nodes[name] = Node(section, name, entry.completed_from(lenders), borrowed)
    while True:
        try:
            graph = {name: [*node.upstream, *node.borrowed] for name, node in nodes.items()}
            order = list(graphlib.TopologicalSorter(graph).static_order())
            break
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            message = f"the entries form a cycle: {' reads '.join(cycle)}. Break it"
            attempts.errors.append(InputError(message, key=(nodes[cycle[0]].section, cycle[0])))
            del nodes[cycle[0]]
    sound: dict[str, Node] = {}
    for name in order:
        if name in nodes and all(other in sound for other in graph[name]):
            sound[name] = nodes[name]
    return sound


def _check_references(
    entry: Entry, entries: Mapping[str, tuple[str, Entry]], broken: Collection[str]
) -> dict[str, Entry] | None:
    """The definitions that the entry borrows; None if one of them is broken."""
    attempts = Attempts()
    for key, table in entry.references():
        with attempts.at(*key):
            if table.entry not in entries and table.entry not in broken:
                file = re.search(r"\.(csv|tsv|txt|xlsx?|ods|parquet)$", table)
                hint = "List a file under 'inputs' first." if file else suggest(table, entries)
                raise InputError(f"there is no entry '{table.entry}'. {hint}")
            if key[-1] == "fit" and table in entries:
                section, named = entries[table]
                if section != "fits" and not named.serves_as_fit:
                    raise InputError(f"'{table}' is not under 'fits'")
    attempts.finish()
    borrowed, pending = {}, list(entry.borrows())
    while pending:
        key, section, name = pending.pop()
        if name in broken:
            return None
        if name not in (allowed := [n for n, (s, _) in entries.items() if s == section]):
            hint = suggest(name, allowed)
            if name in entries and section == "analyses" and key[0] != "analysis":
                hint = "To share variables or be calibrated, a system needs analyses as components"
            raise InputError(f"'{name}' is not under '{section}'. {hint}", key=key)
        if name not in borrowed:
            borrowed[name] = entries[name][1].as_borrowed()
            pending += [(key, s, n) for _, s, n in borrowed[name].borrows()]
    return dict(sorted(borrowed.items()))
