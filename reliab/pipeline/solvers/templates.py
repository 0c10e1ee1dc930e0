"""Text with placeholders, such as ``${E}`` or ``${P:12.4e}``. ``$${`` stands for a plain ``${``."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from reliab.errors import InputError
from reliab.stages.programs import Given

#: At most 19 characters. CalculiX reads the first 20 of a number, and says nothing of the rest.
DEFAULT_FORMAT, SAFE_LENGTH = ".12g", 20
_MARK = re.compile(r"\$\$\{|\$\{([^{}\n]*)(\}?)")
_FORMAT = re.compile(r"[<>^]?[-+ ]?#?0?(?P<width>\d{0,3})(?:\.\d{1,2})?(?P<kind>[eEfFgGds]?)")
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")


class Placeholder(NamedTuple):
    name: str
    format: str
    source: str  # the file and line, or the command

    def __str__(self) -> str:
        return f"${{{self.name}{':' * bool(self.format)}{self.format}}} in {self.source}"

    def filled(self, value: float | str) -> str:
        parts = _FORMAT.fullmatch(self.format)
        assert parts
        if isinstance(value, str):
            text = self._words(value, parts["kind"])
        else:
            text = self._number(value, parts["kind"])
        if parts["width"] and len(text) > int(parts["width"]):
            raise InputError(f"{self}: '{text}' is longer than its {parts['width']} characters")
        return text

    def _words(self, value: str, kind: str) -> str:
        if kind not in ("", "s") or "." in self.format:
            raise InputError(f"{self}: this is a format for numbers, but '{value}' is text")
        if _CONTROL.search(value):
            raise InputError(f"{self}: {value!r} holds a line break or another control character")
        try:
            return format(value, self.format)
        except ValueError as error:
            raise InputError(f"{self}: {error}") from None

    def _number(self, value: float, kind: str) -> str:
        if kind == "s":
            raise InputError(f"{self}: this is a format for text, but {value:g} is a number")
        if kind == "d" and ("." in self.format or not value.is_integer()):
            raise InputError(f"{self}: 'd' takes a whole number and no decimals, not {value:.12g}")
        is_plain_whole = (
            not (kind or "." in self.format) and value.is_integer() and abs(value) < 2**53
        )
        if kind == "d" or is_plain_whole:
            return format(int(value), self.format)
        return format(value, self.format + ("" if kind or "." in self.format else DEFAULT_FORMAT))


@dataclass(frozen=True)
class Template:
    parts: tuple[str | Placeholder, ...]

    @classmethod
    def parse(cls, text: str, source: str) -> Template:
        parts: list[str | Placeholder] = []
        start, line = 0, 1
        for mark in _MARK.finditer(text):
            parts.append(text[start : mark.start()])
            line += text.count("\n", start, mark.start())
            place = f"{source}, line {line}" if "\n" in text else source
            parts.append("${" if mark[0] == "$${" else _placeholder(mark, place))
            start = mark.end()
        return cls((*parts, text[start:]))

    @property
    def placeholders(self) -> list[Placeholder]:
        return [part for part in self.parts if isinstance(part, Placeholder)]

    def filled(self, given: Given) -> str:
        """In one pass, so that nothing in a value is taken for a placeholder."""
        return "".join(
            part if isinstance(part, str) else part.filled(given[part.name]) for part in self.parts
        )


def names_in(text: str) -> list[str]:
    """Those of the placeholders, whether or not they are well formed."""
    return [mark[1].partition(":")[0].strip(" `") for mark in _MARK.finditer(text) if mark[1]]


def _placeholder(mark: re.Match[str], source: str) -> Placeholder:
    name, _, stated_format = mark[1].partition(":")
    if not mark[2]:
        raise InputError(f"{source}: '{mark[0][:40]}' is not closed. Write $${{ for a plain ${{")
    if not re.fullmatch(r"\s*(?:[^\W\d]\w*|`[^`]+`)\s*", name):
        raise InputError(
            f"{source}: '{mark[0][:40]}' holds no name. Put an expression under 'define' and name "
            "that, or write $${ for a plain ${"
        )
    if not _FORMAT.fullmatch(stated_format):
        raise InputError(
            f"{source}: '{mark[0][:40]}' has no format that is known. Give one such as .6e, "
            "10.3f or 8d"
        )
    return Placeholder(name.strip().strip("`"), stated_format, source)
