"""YAML to plain data, remembering the line of every key.

Values are read as engineers mean them rather than by YAML 1.1: ``1e10`` is a number, while
``no``, ``on``, ``0698`` and ``2024-01-31`` are text. Keys are always text.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from reliab.errors import InputError, Key
from reliab.probability.expressions.commas import as_one_number
from reliab.study.mistakes import Mistake, StudyError

MAX_BYTES = 5_000_000
MAX_VALUES = 1_000_000  # once aliases are expanded
MAX_DEPTH = 64

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,17}|[1-9][0-9]{0,2}(_[0-9]{3}){1,5})")
_FLOAT = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_HINTS = (
    ("escape|hexd", "In a path, write forward slashes, or put it in 'single quotes'"),
    ("cannot start any token|tab character", "Indent with spaces, and put odd text in quotes"),
    ("alias|alphabetic or numeric", "Put a value that starts with '*' or '&' in quotes"),
    ("nesting depth", f"The limit is {MAX_DEPTH} levels"),
    ("mapping values", "Check the indentation, and put text that holds ': ' in quotes"),
    ("", "Check the indentation, the brackets and the quotes here and just above"),
)


@dataclass
class Document:
    file: str
    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    mistakes: list[Mistake] = field(default_factory=list)

    def mistake(self, key: Key, message: str) -> Mistake:
        """A mistake at the line of a key, or of the nearest key above it that is written."""
        written = (key[:n] for n in range(len(key), 0, -1) if key[:n] in self.lines)
        return Mistake(self.file, self.lines.get(next(written, ()), 0), key, message)

    def located(self, error: InputError) -> list[Mistake]:
        return [self.mistake(each.key, each.message) for each in (error, *error.others)]


def read_document(text: str, file: str) -> Document:
    document = Document(file)
    reader = _Reader(document)
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            reader.take(event)
    except yaml.YAMLError as error:
        problem = str(getattr(error, "problem", None) or getattr(error, "reason", "not YAML"))
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        hint = next(hint for pattern, hint in _HINTS if re.search(pattern, problem))
        found = Mistake(file, line, (), f"this is not valid YAML: {problem}. {hint}")
        raise StudyError([*document.mistakes, found]) from None
    return document


def _scalar(event: yaml.ScalarEvent) -> Any:
    return event.value if event.style or event.tag else unquoted(event.value)


def unquoted(text: str) -> Any:
    """The value that some text has if it stands without quotes."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) and not text.isdigit() else text


class _Comma(NamedTuple):
    """A comma that may have been meant as part of a number."""

    line: int
    written: str
    meant: str


@dataclass
class _Open:
    """A mapping or a list that is still being read."""

    value: Any
    path: Key
    anchor: str | None
    flow: bool
    count_before: int
    key: str | None = None
    depth: int = 1
    merged: list[Any] = field(default_factory=list)
    previous: Any = None  # the last scalar's event
    tight: list[_Comma] = field(default_factory=list)
    spaced: bool = False


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.stack: list[_Open] = []
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, size, depth
        self.count = self.line = self.documents = 0

    def complain(self, message: str, *key: str, fatal: bool = False) -> None:
        path = (*self.stack[-1].path, *key) if self.stack else ()
        self.document.mistakes.append(Mistake(self.document.file, self.line, path, message))
        if fatal or len(self.document.mistakes) > 100:
            raise StudyError(self.document.mistakes)

    def take(self, event: Any) -> None:
        self.line = event.start_mark.line + 1
        if getattr(event, "tag", None) not in (None, "!", "tag:yaml.org,2002:str"):
            self.complain(f"a study file takes no tags, such as '{event.tag}'", fatal=True)
        if isinstance(event, yaml.DocumentStartEvent):
            self.documents += 1
            if self.documents > 1:
                self.complain("a file holds one study. Remove this '---'", fatal=True)
        elif isinstance(event, yaml.ScalarEvent):
            self.scalar(event)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                self.complain(f"no '&{event.anchor}' is complete above this line", fatal=True)
            value, size, depth = self.anchors[str(event.anchor)]
            self.grow(size, depth)
            self.put(value, depth)
        elif isinstance(event, yaml.CollectionStartEvent):
            self.grow(1, 1)
            value = {} if isinstance(event, yaml.MappingStartEvent) else []
            flow = bool(event.flow_style)
            self.stack.append(_Open(value, self.path(), event.anchor, flow, self.count - 1))
        elif isinstance(event, yaml.CollectionEndEvent):
            self.close()

    def grow(self, size: int, depth: int) -> None:
        self.count += size
        if self.count > MAX_VALUES:
            limit = f"the limit of {MAX_VALUES:,} values, counting each use of an alias"
            self.complain(f"the study is larger than {limit}. Move data to a table", fatal=True)
        if len(self.stack) + depth > MAX_DEPTH:
            self.complain(
                f"the study nests deeper than the limit of {MAX_DEPTH} levels", fatal=True
            )

    def path(self) -> Key:
        """The path of the value that comes next, whose line is hereby noted."""
        if not self.stack:
            return ()
        top = self.stack[-1]
        if isinstance(top.value, dict) and top.key is None:
            self.complain("a key must be a plain name", fatal=True)
        path = (*top.path, len(top.value) if top.key is None else top.key)
        self.document.lines.setdefault(path, self.line)
        return path

    def scalar(self, event: Any) -> None:
        size = 1 + len(event.value) // 20
        self.grow(size, 0)
        top = self.stack[-1] if self.stack else None
        if top and top.flow and not event.style and event.value:
            self.watch_commas(top, event)
        if event.anchor:
            self.anchors[event.anchor] = _scalar(event), size, 0
        if top and isinstance(top.value, dict) and top.key is None:
            top.key = event.value
            if top.key in top.value and not top.tight:
                first = self.document.lines[(*top.path, event.value)]
                self.complain(
                    f"'{top.key}' is also on line {first}. Keep one, or rename it", top.key
                )
            self.path()
        else:
            self.put(_scalar(event), 0)

    def watch_commas(self, top: _Open, event: Any) -> None:
        """Inside brackets a comma ends a value, even one that was meant as part of it."""
        if event.value.count("(") > event.value.count(")"):
            self.complain(
                f"a comma cuts '{event.value}' short, or a bracket is not closed. Inside {{...}} "
                "or [...], put an expression that holds a comma in quotes"
            )
        before, top.previous = top.previous, event
        if before is not None and before.end_mark.line == event.start_mark.line:
            touching = event.start_mark.column == before.end_mark.column + 1
            if touching and (meant := as_one_number(before.value, event.value)):
                top.tight.append(_Comma(self.line, f"{before.value},{event.value}", meant))
            top.spaced |= not touching

    def close(self) -> None:
        top = self.stack[-1]
        lone = len(top.tight) == 1 and re.fullmatch(r"-?0,\d+|-?\d+,0\d+", top.tight[0].written)
        if top.tight and (top.spaced or lone or isinstance(top.value, dict)):
            self.line, written, meant = top.tight[0]
            self.complain(
                f"'{written}' looks like a decimal comma. Write {meant}, or put a "
                "space after a comma that separates two values"
            )
        for source in top.merged:
            if not isinstance(source, dict):
                self.complain("'<<' takes mappings to merge", fatal=True)
            top.value.update({k: v for k, v in source.items() if k not in top.value})
        self.stack.pop()
        if top.anchor:
            self.anchors[top.anchor] = top.value, self.count - top.count_before, top.depth
        self.put(top.value, top.depth)

    def put(self, value: Any, depth: int) -> None:
        if not self.stack:
            self.document.data = value
            return
        self.path()
        top = self.stack[-1]
        top.depth = max(top.depth, depth + 1)
        if isinstance(top.value, list):
            top.value.append(value)
        elif top.key == "<<":
            top.merged += value if isinstance(value, list) else [value]
        else:
            top.value[top.key] = value
        top.key = None
