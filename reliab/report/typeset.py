"""Expressions as MathML, which browsers typeset with no script or font of ours."""

from __future__ import annotations

import re

from markupsafe import Markup, escape

from reliab.probability.expressions.tape import Expression
from reliab.report.headings import greek

_ATOM, _POWER, _PRODUCT, _SUM, _RELATION = 9, 8, 6, 5, 4
_SIGNS = {"-": "\u2212", "<=": "\u2264", ">=": "\u2265", "!=": "\u2260", "==": "="}
_LEVELS = {"+": _SUM, "-": _SUM, "and": 2, "or": 1}
#: A longer expression would not fit on a page, and is shown as it was written.
MAX_STEPS = 60
#: A browser cannot break a formula, so on paper a wider one is shown as written too.
PRINTED_WIDTH = 90


def symbol(name: str) -> Markup:
    """``gamma_L`` is a gamma with the subscript L."""
    base, _, subscript = name.partition("_")
    letter = greek(base)
    if not (base and subscript) or len(letter) > 2:  # a name in words stays whole
        return Markup("<mi>{}</mi>").format(letter if base == name else name)
    return Markup("<msub><mi>{}</mi><mtext>{}</mtext></msub>").format(
        letter, subscript.replace("_", ",")
    )


def equation(name: str, expression: Expression) -> Markup:
    as_written = Markup("<code>{}{}</code>").format(f"{name} = " * bool(name), expression)
    if len(expression.steps) > MAX_STEPS or len(expression.source) > 400:
        return as_written
    left = symbol(name) + Markup("<mo>=</mo>") if name else ""
    typeset = Markup('<math displaystyle="true">{}{}</math>').format(left, _typeset(expression))
    if len(name) + _width(expression) <= PRINTED_WIDTH:
        return typeset
    both = Markup('<span class="on-screen">{}</span><span class="on-paper">{}</span>')
    return both.format(typeset, as_written)


def _width(expression: Expression) -> int:
    """Roughly, in characters."""
    widths: list[int] = []
    for operation, arguments, leaf in expression.steps:
        inner = [widths[a] for a in arguments]
        if not arguments:
            widths.append(len(f"{leaf:g}" if operation == "number" else symbol(leaf).striptags()))
        elif operation == "/":
            widths.append(max(inner))
        else:
            widths.append(sum(inner) + len(operation) + len(inner))
    return widths[-1]


def _typeset(expression: Expression) -> Markup:
    done: list[tuple[str, int]] = []  # each step's markup, and how tightly it binds

    def part(i: int, needs: int = 0) -> str:
        text, level = done[i]
        return f"<mrow>{text}</mrow>" if level >= needs else _fenced(text)

    for operation, arguments, leaf in expression.steps:
        a, b = (*arguments, 0, 0)[:2]
        if operation == "name":
            done.append((symbol(leaf), _ATOM))
        elif operation == "number":
            done.append(_number(leaf))
        elif operation == "text":
            done.append((f"<mtext>\u2018{escape(leaf)}\u2019</mtext>", _ATOM))
        elif operation == "/":
            done.append((f"<mfrac>{part(a)}{part(b)}</mfrac>", _POWER - 1))
        elif operation == "**":
            done.append((f"<msup>{part(a, _ATOM)}{part(b)}</msup>", _POWER))
        elif operation == "*":
            done.append((f"{part(a, _PRODUCT)}<mo>\u00b7</mo>{part(b, _PRODUCT)}", _PRODUCT))
        elif operation in ("negative", "not"):
            sign = "\u2212" if operation == "negative" else "not\u00a0"
            done.append(
                (f"<mo>{sign}</mo>{part(a, _PRODUCT)}", _SUM if operation == "negative" else 3)
            )
        elif operation == "sqrt":
            done.append((f"<msqrt>{part(a)}</msqrt>", _POWER))
        elif operation == "abs":
            done.append((_fenced(part(a), "||"), _ATOM))
        elif operation in _LEVELS or not re.match(r"\w", operation):
            level, sign = (
                _LEVELS.get(operation, _RELATION),
                escape(_SIGNS.get(operation, operation)),
            )
            done.append((f"{part(a, level)}<mo>{sign}</mo>{part(b, level + 1)}", level))
        else:
            name = {"gamma": "\u0393", "Phi": "\u03a6", "log": "ln"}.get(operation, operation)
            listed = _fenced("<mo>,</mo>".join(map(part, arguments)))
            done.append((f'<mi mathvariant="normal">{name}</mi>{listed}', _POWER))
    return Markup(done[-1][0])


def _fenced(inner: str, fences: str = "()") -> str:
    return f"<mrow><mo>{fences[0]}</mo><mrow>{inner}</mrow><mo>{fences[1]}</mo></mrow>"


def _number(value: float) -> tuple[str, int]:
    text = f"{value:.12g}" if abs(value) < 1e6 else f"{value:.11e}"
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return f"<mn>{text.replace('-', _SIGNS['-'])}</mn>", _ATOM if value >= 0 else _SUM
    power = f"<msup><mn>10</mn><mn>{int(exponent)}</mn></msup>"
    return f"<mn>{float(mantissa):.12g}</mn><mo>\u00d7</mo>{power}", _PRODUCT
