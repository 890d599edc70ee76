"""A unit as a heading or cell writes it: `kg`, `$/mile`, `k€ per year`, `USD per 100 lb`."""

from __future__ import annotations

import dataclasses
import functools
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from mcnd.io.tables.measures import CODES, CURRENCIES, MEASURES, PERIODS, SHIPMENT, Measure, times

Kind = Literal["volume", "length", "time", "count", "cost", "price"]
"""What a column of numbers holds. A price is a cost per unit of volume."""

MONEY = ("cost", "price")

_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+(?:3(?![0-9]))?|[0-9]+|[$€£¥₹¢/]")
_REWRITES = (
    (re.compile(r"(?<![0-9])1[,. ']000"), "1000"),
    (re.compile(r"000'?s\b"), "000"),
    (re.compile(r"\^3"), "3"),
    (re.compile(r"\bus ?\$"), "usd "),
    (re.compile(r"\b(?:k|t)(eur|usd|gbp|chf)\b"), r"k \1"),
    (
        re.compile(
            r"\b(?:british )?pounds? sterling\b|\bsterling(?: pounds?)?\b|\bbritish pounds?\b"
        ),
        "gbp",
    ),
    (re.compile(r"\bu\.([sk])\b\.?"), r"u\1 "),
    (re.compile(r"\b(imp|imperial|british|uk)\b\W*gal\w*"), "imp gal"),
    (re.compile(r"\b(?:imperial|british)\W+(?=tons?\b|cwt)"), "imp "),
    (re.compile(r"\bfl(?:uid)?\W*(?:oz|ounces?)"), "floz"),
    (re.compile(r"\bmph\b"), "miles / h"),
    (re.compile(r"\bk(?:ph|mh|mph)\b"), "km / h"),
    (re.compile(r"\btkm\b"), "t km"),
    (re.compile(r"\b[cr]pm\b"), "per mile"),
    (re.compile(r"^p ?/"), "pence /"),
    (re.compile(r"\bx ?(?=100)"), ""),
)
_QUALIFIED = re.compile(
    r"\b(tons?|tonnes?|gal|gallons?|miles?|cwt|pounds?|oz|ounces?)[\s,;(]+"
    r"(short|long|metric|imp|imperial|british|u\.?[sk]|nautical|sterling|fluid)\b[.)]?",
    re.IGNORECASE,
)
"""`tons, short` are short tons."""
_ONE = Fraction(1)
_PER = ("/", "per", "pro", "je", "par", "por")
_MULTIPLES = {
    **dict.fromkeys(("k", "000", "1000", "thousand", "thousands", "tsd"), Fraction(1000)),
    **dict.fromkeys(("million", "millions", "mio", "mn"), Fraction(10**6)),
    **dict.fromkeys(("100", "hundred", "hundreds"), Fraction(100)),
    **dict.fromkeys(("¢", "ct", "cent", "cents", "pence"), Fraction(1, 100)),
}
_FILLERS = {"in", "of", "and", "no", "number", "max", "avg", "average", "approx", "est", "total"}
_FILLERS |= {"gross", "net", "euro", "standard", "full", "one", "way"}
_EVERYDAY = {*"dglms", "min", "second", "day", "week", "month", "quarter", "year", "cum", "cf"}
"""Units that are as likely to be something else among other words."""
_IMPLIED = dict.fromkeys(("weight", "wgt", "wt", "gewicht", "tonnage"), "weight") | {
    "cube": "space"
}


@dataclass(frozen=True)
class Unit:
    """`multiple` times the `measure` or `currency`, divided by each of `per`.

    `remark` is text that is no known unit, and `fault` says why the unit cannot be used.
    """

    measure: Measure | None = None
    currency: frozenset[str] = frozenset()
    multiple: Fraction = Fraction(1)
    per: frozenset[Measure] = frozenset()
    remark: str = ""
    fault: str = ""

    @property
    def stated(self) -> bool:
        return bool(self.measure or self.currency or self.per or self.multiple != 1)


def words(text: str) -> list[str]:
    text = _CAMEL.sub(" ", unicodedata.normalize("NFKC", text[:200])).casefold().replace("_", " ")
    for pattern, plain in _REWRITES:
        text = pattern.sub(plain, text)
    return _WORD.findall(text)


@functools.lru_cache(maxsize=4096)
def parse(text: str, kind: Kind) -> Unit:
    """Commas and semicolons separate parts, each a unit or a remark."""
    unit = Unit()
    for part in re.split(r";|,(?!000)", _QUALIFIED.sub(r"\2 \1", text)):
        own = _part(part.strip(), kind)
        clash = unit.measure and own.measure and unit.measure != own.measure
        if clash or (unit.currency and own.currency and not unit.currency & own.currency):
            own = dataclasses.replace(own, fault="names two units")
        unit = Unit(
            unit.measure or own.measure,
            unit.currency or own.currency,
            own.multiple if unit.multiple == 1 else unit.multiple,
            unit.per | own.per,
            unit.remark or own.remark,
            unit.fault or own.fault,
        )
    return unit


def is_known(text: str, kind: Kind) -> bool:
    """Whether the text is a unit and nothing else."""
    unit = parse(text, kind)
    return unit.stated and not unit.remark


def spelled_out(cell: str) -> str:
    """A cell of a column of units, with a code such as `STN` in words."""
    return CODES.get(cell.casefold(), cell)


def as_basis(cell: str) -> str:
    """What a cell of a column such as `Rate type` says that a cost is per: `Mile` is `per mile`."""
    text = re.sub(
        r"^(?:by|rate|cost|price) (?=\w)| (?:rate|based|basis|fee)$", "", " ".join(words(cell))
    )
    if re.fullmatch(r"fixed|lump ?sum|all in|each|flat|flt|fr|ls|fc", text):
        return "flat"
    if text in ("pm", "cw", "pw"):
        return "per mile" if text == "pm" else "per cwt"
    if (is_known(cell, "cost") and not text.startswith("100")) or not is_known(
        f"per {text}", "cost"
    ):
        return cell
    return f"per {text}"


def _part(text: str, kind: Kind) -> Unit:
    measure, currency, multiple = None, frozenset[str](), _ONE
    per: set[Measure] = set()
    below = strange = False
    fault = previous = ""
    tokens = _joined(words(text))
    for word, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if word in _PER:
            below = True
        elif word in CURRENCIES and (kind in MONEY or word != "euro"):
            currency = CURRENCIES[word]
        elif word in PERIODS:
            per.add(PERIODS[word])
        elif word in _MULTIPLES and below and following in MEASURES:
            pass
        elif word in _MULTIPLES and not below and not strange:
            multiple *= _MULTIPLES[word]
        elif word in ("m", "mm") and kind in MONEY and not below and not strange:
            multiple *= 10**6
        elif word in _FILLERS or (word == "min" and kind != "time" and not below):
            continue
        elif word in MEASURES and (below or (kind == "price" and not strange)):
            per.add(times(MEASURES[word], _MULTIPLES.get(previous, _ONE) if below else _ONE))
        elif word == "flat" and kind in MONEY:
            per.add(SHIPMENT)
        elif word in MEASURES and kind in ("volume", "count") and _is_time(word):
            per.add(MEASURES[word])
        elif word in MEASURES and kind not in MONEY and measure is None:
            measure = MEASURES[word]
        else:
            if previous in _PER and (currency or tokens[0] in _PER) and not strange:
                fault = f"is per {word!r}, which is no known unit"
            below, strange = False, True
        previous = word
    if strange and kind not in MONEY:
        return Unit(_mentioned(tokens, kind), remark=text)
    if strange and not currency:
        multiple = _ONE
    return Unit(measure, currency, multiple, frozenset(per), text * strange, fault)


def _is_time(word: str) -> bool:
    return MEASURES[word].dimension == "time"


def _mentioned(tokens: list[str], kind: Kind) -> Measure | None:
    """The one unit within a remark such as `forecast tonnes`. `40 m3 trailer` states none."""
    dimensions = ("weight", "space", "pallets", "TEU") if kind == "volume" else (kind,)
    found = {
        MEASURES[word]
        for before, word in zip(["", *tokens], tokens, strict=False)
        if word in MEASURES
        and word not in _EVERYDAY
        and not before.isdigit()
        and before not in _PER
    }
    fitting = [measure for measure in found if measure.dimension in dimensions]
    return fitting[0] if len(fitting) == 1 else None


def implied_dimension(heading: str) -> str | None:
    """`Weight` is in some unit of weight. `Volume` may be in any."""
    return next((_IMPLIED[word] for word in words(heading) if word in _IMPLIED), None)


def _joined(tokens: list[str]) -> list[str]:
    """`short`, `tons` as the one word `shorttons`."""
    joined: list[str] = []
    for word in tokens:
        if joined and (joined[-1] + word in MEASURES or joined[-1] + word in PERIODS):
            joined[-1] += word
        else:
            joined.append(word)
    return joined
