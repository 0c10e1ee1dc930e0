"""Text to expression, by the shunting-yard algorithm."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from reliab.errors import InputError, counted, suggest
from reliab.probability.expressions.commas import as_one_number
from reliab.probability.expressions.operations import COMPARISONS, FUNCTIONS, LOGIC
from reliab.probability.expressions.tape import Builder, Expression

MAX_LENGTH = 100_000
MAX_DEPTH = 1_000

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d]\w*)(?P<call>\s*\()?
      | `(?P<quoted>[^`]+)`
      | (?P<text>'[^']*'|"[^"]*")
      | (?P<symbol>\*\*|[<>=!]=|[-+*/^<>(),])
      | (?P<other>\S)""",
    re.VERBOSE,
)
_TYPOGRAPHIC = {"\u2212": "-", "\u00d7": "*", "\u00b7": "*", "\u2264": "<=", "\u2265": ">="}
_TYPOGRAPHIC["\u2013"] = "-"  # a word processor's dash
_PRECEDENCE = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4)}
_PRECEDENCE |= {"+": 5, "-": 5, "*": 6, "/": 6, "negative": 7, "**": 8}
_HINTS = {
    "=": "Write '==' to compare",
    "&": "Write 'and'",
    "|": "Write 'or'",
    "%": "Write a percentage as a fraction, such as 0.12",
    "'": "Close the quotation",
    '"': "Close the quotation",
}


def parse(source: str) -> Expression:
    """Read an expression.

    >>> float(parse("-2^2 + max(1, lambda)").evaluate({"lambda": 7.0}))
    3.0
    """
    if len(source) > MAX_LENGTH:
        raise InputError(f"the expression is longer than the limit of {MAX_LENGTH:,} characters")
    return _Parser(source).run()


@dataclass
class _Pending:
    """An operator that waits for its right-hand side, or an open bracket."""

    symbol: str
    position: int
    function: str = ""
    arguments: int = 1
    tight: int | None = None  # the place of a comma that may be part of a number
    spaced: bool = False  # whether a space follows another comma


class _Parser:
    def __init__(self, source: str) -> None:
        self.source = source
        self.builder = Builder()
        self.operands: list[int] = []
        self.pending: list[_Pending] = []
        self.depth = 0

    def fail(self, position: int, problem: str) -> NoReturn:
        start = max(position - 40, 0)
        excerpt = "..." * (start > 0) + self.source[start : position + 40]
        raise InputError(f'cannot read "{excerpt}" at character {position + 1}: {problem}')

    def tokens(self) -> Iterator[tuple[str, str, int]]:
        for match in _TOKEN.finditer(self.source):
            kind, position = str(match.lastgroup), match.start()
            if match["name"] in LOGIC:
                yield "symbol", match["name"], position
                if match["call"]:
                    yield "symbol", "(", match.end() - 1
            elif match["name"]:
                yield kind, match["name"], position
            elif match[0] in _TYPOGRAPHIC:
                yield "symbol", _TYPOGRAPHIC[match[0]], position
            elif kind == "other":
                hint = _HINTS.get(match[0], "A name with spaces or signs goes in `backticks`")
                self.fail(position, f"'{match[0]}' has no meaning here. {hint}")
            else:
                yield kind, "**" if match[0] == "^" else match[kind], position

    def run(self) -> Expression:
        wants_operand = True
        for token in self.tokens():
            wants_operand = self.operand(*token) if wants_operand else self.operator(*token)
        if wants_operand:
            self.fail(len(self.source), "it ends where a number or a name should follow")
        self.reduce(0)
        if self.pending:
            self.fail(self.pending[-1].position, "this bracket is never closed")
        return self.builder.finish(self.operands[0], self.source.strip())

    def operand(self, kind: str, word: str, position: int) -> bool:
        """Take a token where a value must begin; say whether one is still wanted."""
        if kind == "call" or (kind, word) == ("symbol", "("):
            if kind == "call" and word not in FUNCTIONS:
                hint = "Write 'log'." if word == "ln" else suggest(word, FUNCTIONS)
                self.fail(position, f"unknown function '{word}'. {hint}")
            self.depth += 1
            if self.depth > MAX_DEPTH:
                self.fail(position, f"brackets nest deeper than the limit of {MAX_DEPTH:,} levels")
            self.pending.append(_Pending("(", position, word if kind == "call" else ""))
        elif kind == "symbol":
            if word not in ("+", "-", "not"):
                self.fail(position, f"a number or a name should stand before '{word}'")
            if word != "+":
                self.pending.append(_Pending("negative" if word == "-" else word, position))
        else:
            if kind == "number" and math.isinf(float(word)):
                self.fail(position, f"{word} is too large a number")
            leaf = float(word) if kind == "number" else word[1:-1] if kind == "text" else word
            self.operands.append(self.builder.add("name" if kind == "quoted" else kind, leaf=leaf))
            return False
        return True

    def operator(self, kind: str, word: str, position: int) -> bool:
        """Take a token that follows a value; say whether another value is wanted."""
        if kind != "symbol" or word in ("(", "not"):
            hint = ". A name with spaces goes in `backticks`" * (kind == "name")
            self.fail(position, f"an operator, such as '*', is missing before '{word}'{hint}")
        if word in ",)":
            return self.close(word, position)
        if word in COMPARISONS:
            self.reduce(_PRECEDENCE[word] + 1)
            if self.pending and self.pending[-1].symbol in COMPARISONS:  # a < b < c
                middle = self.operands[-1]
                self.apply(self.pending.pop())
                self.pending.append(_Pending("chain", position))
                self.operands.append(middle)
        else:
            self.reduce(_PRECEDENCE[word] + (word == "**"))
        self.pending.append(_Pending(word, position))
        return True

    def close(self, word: str, position: int) -> bool:
        self.reduce(0)
        if word == ",":
            if not self.pending or not self.pending[-1].function:
                self.fail(position, "a comma separates a function's arguments. Write 1,5 as 1.5")
            self.separate(self.pending[-1], position)
            return True
        if not self.pending:
            self.fail(position, "this bracket was never opened")
        bracket = self.pending.pop()
        self.depth -= 1
        if bracket.function:
            function = FUNCTIONS[bracket.function]
            least = function.arguments
            if least and not least <= bracket.arguments <= least + function.optional:
                number = f"{least} or " * bool(function.optional)
                number += counted(least + function.optional, "argument")
                takes = f"'{bracket.function}' takes {number}"
                self.fail(bracket.position, f"{takes}, not {bracket.arguments}")
            self.push(bracket.function, bracket.arguments)
        return False

    def separate(self, call: _Pending, position: int) -> None:
        """Count an argument. ``max(x, 0,5)`` and ``max(x,1,05)`` would silently gain one."""
        call.arguments += 1
        before = self.source[max(position - 40, 0) : position]
        after = self.source[position + 1 : position + 40]
        tight = as_one_number(before, after)
        call.tight = position if tight else call.tight
        call.spaced |= after[:1].isspace()
        if call.tight and (call.spaced or (tight and re.match("0[0-9]", after))):
            self.fail(
                call.tight,
                "this looks like a decimal comma. Write 1,5 as 1.5, or put a space after a comma "
                "that separates two arguments",
            )

    def reduce(self, precedence: int) -> None:
        """Apply the waiting operators that bind at least this tightly."""
        while self.pending and self.pending[-1].symbol != "(":
            if _PRECEDENCE.get(self.pending[-1].symbol, _PRECEDENCE["<"]) < precedence:
                break
            self.apply(self.pending.pop())

    def apply(self, operator: _Pending) -> None:
        symbol = "and" if operator.symbol == "chain" else operator.symbol
        self.push(symbol, 1 if symbol in ("negative", "not") else 2)

    def push(self, operation: str, count: int) -> None:
        self.operands[-count:] = [self.builder.add(operation, *self.operands[-count:])]
