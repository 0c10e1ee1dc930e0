"""Ways to write a study differently that should leave its meaning alone."""

import copy
import json
import re
from functools import reduce
from operator import getitem

from stages.properties.schema_keys import table_uses

from reliab.study.keys import Period

#: The name that a number is moved to.
MOVED = "moved"
_NUMBER = re.compile(r"(?<![\w.'])\d+\.?\d*(e-?\d+)?(?![\w.'])")


def changed(study, path, value):
    result = copy.deepcopy(study)
    holder = result
    for part in path[:-1]:
        holder = holder.setdefault(part, {}) if isinstance(holder, dict) else holder[part]
    holder[path[-1]] = value
    return result


def stated(study, path):
    return reduce(getitem, path, study)


def with_a_name(study, use):
    """The study with `moved` for a number in one expression, and that number; None if it has none."""
    is_period = isinstance(use.value, Period)
    text = str(use.value.amount if is_period else use.value)
    if match := _NUMBER.search(text):
        text, number = text[: match.start()] + MOVED + text[match.end() :], float(match[0])
    elif "==" in text:
        return None
    else:
        text, number = f"{MOVED} * ({text})", 1.0
    return changed(study, use.path, f"{text} {use.value.unit}" if is_period else text), number


def analyses_behind(study, section, name):
    """The analyses whose cases an entry's cases are."""
    if section == "analyses":
        return [name]
    keys = study[section][name]
    if section == "systems":
        return [each for each in keys["components"] if each in study.get("analyses", {})]
    if section != "calibrations":
        return []
    return (
        [keys["analysis"]]
        if "analysis" in keys
        else analyses_behind(study, "systems", keys["system"])
    )


def through_the_table_model(study, entries, **keys):
    """With each table that these entries read passed through a step that has these keys."""
    for use in (use for use in table_uses(study) if use.entry in entries):
        step = f"step_{use.value.replace('.', '_')}"
        study = changed(
            study, ("derived", step), {"model": "table", "from": str(use.value), **keys}
        )
        study = changed(study, use.path, step)
    return study


def own_names(study):
    return sorted(set(re.findall(r"my[A-Z][a-z]+", json.dumps(study))))


def renamed(study, new_names):
    """The study, or None if one mapping would get a key twice; and the same renaming for any text."""

    def rename(text):
        return re.sub(r"my[A-Z][a-z]+", lambda m: new_names.get(m[0], m[0]), text)

    def unrepeated(pairs):
        if len(dict(pairs)) < len(pairs):
            raise KeyError
        return dict(pairs)

    try:
        return json.loads(rename(json.dumps(study)), object_pairs_hook=unrepeated), rename
    except KeyError:
        return None, rename


def with_keys_shuffled(value, generator):
    """That also reorders the columns of a table that is written out."""
    if isinstance(value, dict):
        keys = generator.permutation(list(value)).tolist()
        return {key: with_keys_shuffled(value[key], generator) for key in keys}
    return [with_keys_shuffled(v, generator) for v in value] if isinstance(value, list) else value


def restated(study, name, column, unit, factor):
    """With one column of an input in another unit, of which ``factor`` make the present one."""
    rows = [row | {column: row[column] * factor} for row in study["inputs"][name]["rows"]]
    study = changed(study, ("inputs", name, "rows"), rows)
    return changed(study, ("inputs", name, "units", column), unit)
