"""Computing a study in memory, and comparing what two studies give."""

import json
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from stages.properties.studies import FILES
from support import write

from reliab.errors import InputError
from reliab.files.hashing import json_hash, values_hash
from reliab.pipeline.project import Project
from reliab.pipeline.stage_call import StageCall
from reliab.study.mistakes import StudyError
from reliab.tables.dimensions import Unit

#: These tell how a row was reached, or where it stands, and not what it says.
INCIDENTAL = {"evaluations", "note", "case", "row", "label", "loglik", "aic", "return_period"}

_folder = tempfile.TemporaryDirectory()
FOLDER = Path(_folder.name)
write(FOLDER, FILES)
_computed = {}


@dataclass
class Outcome:
    tables: dict = field(default_factory=dict)
    refusal: str = ""

    @property
    def warnings(self):
        return [note for table in self.tables.values() for note in table.notes]

    def warns_more_than(self, other):
        return len(self.warnings) > len(other.warnings)


def project_of(study):
    return Project.of(json.dumps(study, indent=1), "study.yaml", FOLDER)


def outcome(study, only=None):
    """Of the whole study, or of ``only`` one entry. What is unchanged is not computed again."""
    try:
        project = project_of(study)
        if project.loaded.mistakes:
            raise StudyError(project.loaded.mistakes)
        names = [only] if only else list(project.loaded.nodes)
        found = [_tables(project, name) for name in names]
    except (StudyError, InputError) as error:
        return Outcome(refusal=str(error))
    return Outcome({table.name: table for tables in found for table in tables.values()})


def _tables(project, name):
    node = project.loaded.nodes[name]
    upstream = {other: _tables(project, other) for other in node.upstream}
    recipe = project.recipe(node)
    read = [id(tables) for tables in upstream.values()]
    key = name, json.dumps(recipe), *read  # with the order of keys, which a stored result ignores
    if key not in _computed:
        call = StageCall(node, recipe, FOLDER, FOLDER / json_hash(key))
        _computed[key] = call.run(call.context(upstream))
    return _computed[key]


def differences(before, after, *, renamed=str, any_order=False, tolerance=1e-5):
    """The columns of ``before`` whose values ``after`` does not have, in whatever unit."""
    found = []
    for name, table in before.tables.items():
        if name.endswith(".convoys"):  # any of several equal events may be listed
            continue
        other = after.tables.get(renamed(name))
        if other is None or len(other) != len(table):
            found.append(name)
        elif other is not table and values_hash(other) != values_hash(table):
            wanted = [c for c in table.columns if c not in INCIDENTAL]
            found += [
                f"{name}: {column}"
                for column in wanted
                if not _agrees(table, column, other, renamed, any_order, tolerance)
            ]
    return found


def _agrees(table, column, other, renamed, any_order, tolerance):
    if (name := renamed(column)) not in other.columns:
        # Only constants have derivatives, and a side table's labels follow the order of columns.
        return column.startswith("dbeta_d_") or column in table.keys
    arranged = np.sort if any_order else np.asarray
    if not (table.is_numeric(column) and other.is_numeric(name)):
        mine = [renamed(text) for text in table.texts(column)]
        return list(arranged(mine)) == list(arranged(other.texts(name)))
    units = Unit.of(table.column_about(column)), Unit.of(other.column_about(name))
    ratio = (units[0].ratio(units[1]) or 1) if all(units) else 1
    mine = arranged(table.numbers(column, missing=True)) * ratio
    theirs = arranged(other.numbers(name, missing=True))
    floor = 0 if column.startswith("pf") else tolerance * 0.1
    return np.allclose(mine, theirs, rtol=tolerance, atol=floor, equal_nan=True)
