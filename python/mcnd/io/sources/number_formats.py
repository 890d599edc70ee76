"""What a cell's number format says of the number: a date, a duration, a unit, a scale or an id."""

from __future__ import annotations

import operator
import re
from dataclasses import dataclass
from typing import Literal

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]'
    r"|\[(?P<test>[<>=]{1,2}) *(?P<limit>-?[0-9]*\.?[0-9]+)\]|\[(?P<elapsed>h+|m+|s+)\]"
    r"|\[[^\]]*\]|[_*].|(?P<code>General|AM/PM|A/P|E[+-]|.)",
    re.IGNORECASE | re.DOTALL,
)
_TESTS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"=": operator.eq, "<>": operator.ne},
}
_NUMERIC = ("general", "e+", "e-", *"0#?.,%@")
_SCALING = re.compile(r"[0#?](,+)(?![0#?,])")
_MINUTES = re.compile(r"(?<=h)m{1,2}(?!m)|(?<!m)m{1,2}(?=s)")


@dataclass(frozen=True)
class Section:
    """One of a format's parts between semicolons.

    The number is shown divided by `scale`, beside the text `literal`. `padding` is set for an id
    such as `DC-007`: "0" for each digit, and 1-tuples of other text.
    """

    kind: Literal["number", "date", "duration"] = "number"
    literal: str = ""
    scale: int = 1
    padding: tuple[str | tuple[str], ...] = ()
    condition: tuple[str, float] | None = None

    def padded(self, digits: str) -> str:
        places = self.padding.count("0")
        digits = digits.zfill(places)
        surplus = len(digits) - places + 1
        groups = iter([digits[:surplus], *digits[surplus:]])
        return "".join(next(groups) if piece == "0" else piece[0] for piece in self.padding).strip()


class NumberFormat:
    def __init__(self, text: str) -> None:
        parts: list[list[re.Match[str]]] = [[]]
        for token in _TOKEN.finditer(text):
            if token["code"] == ";":
                parts.append([])
            else:
                parts[-1].append(token)
        self.text, self._sections = text, list(map(_section, parts[:3]))
        self._is_conditional = any(section.condition for section in self._sections)
        self.is_plain = not self._is_conditional and self._sections[0] == Section()

    def section(self, value: float) -> Section:
        """Without conditions, the later sections only dress up negative numbers and zero."""
        if not self._is_conditional:
            return self._sections[0]
        for section in self._sections:
            if not section.condition or _TESTS[section.condition[0]](value, section.condition[1]):
                return section
        return Section()


def _section(tokens: list[re.Match[str]]) -> Section:
    tests = ((t["test"], float(t["limit"])) for t in tokens if t["test"] in _TESTS)
    condition = next(tests, None)
    pieces: list[str | tuple[str]] = []
    for token in tokens:
        if (code := token["code"] or "").lower() in _NUMERIC:
            pieces.append(code.lower())
        else:
            pieces.append((token["quoted"] or token["escaped"] or token["currency"] or code,))
    codes = "".join(piece for piece in pieces if isinstance(piece, str))
    bare = "".join(token["code"] or token["elapsed"] or "" for token in tokens).lower()
    letters = re.sub(r"am/pm|a/p|[^dmyhs]", "", bare)
    # In `0.0 hrs` the letters are a unit that lacks its quotes.
    if letters and not re.search(r"[0#?]|general", re.sub(r"(?<=[hms])[.,]0+", "", bare)):
        is_elapsed = any(token["elapsed"] for token in tokens)
        is_date = not is_elapsed and re.search(r"[ym]|ddd|^d+$", _MINUTES.sub("", letters))
        return Section("date" if is_date else "duration", condition=condition)
    literal = "".join(piece[0] for piece in pieces if isinstance(piece, tuple)).strip()
    scale = 1000 ** sum(map(len, _SCALING.findall(codes)))
    is_id = set(codes) == {"0"} and (len(codes) > 1 or literal[:1].isalpha())
    return Section("number", literal, scale, tuple(pieces) if is_id else (), condition)
