"""The units that mcnd knows, and their spellings."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple


class Measure(NamedTuple):
    """Two measures convert if they share a dimension. `size` is in its kg, m³, km or hours.

    `100 kg` has the size 100 and the `multiple` 100.
    """

    name: str
    dimension: str
    size: Fraction = Fraction(1)
    multiple: Fraction = Fraction(1)


_POUND, _FOOT = Fraction("0.45359237"), Fraction("0.3048")

TON = Measure("tons", "weight", Fraction(1000))
"""Metric, unless it stands beside pounds."""
SHORT_TON = Measure("short tons", "weight", 2000 * _POUND)
POUND = Measure("lb", "weight", _POUND)
HUNDREDWEIGHT = Measure("cwt", "weight", 100 * _POUND)
WORKING_DAY = Measure("working days", "time", Fraction(24))
TRUCK = Measure("trucks", "trucks")
SHIPMENT = Measure("shipments", "shipments")
TRANSFER = Measure("transfers", "transfers")
UNIT = Measure("units", "units")
"""Whatever the column counts."""

COUNTS = ("trucks", "shipments", "transfers", "units")
"""The dimensions that count something other than freight."""

_SPELLINGS = {
    Measure("g", "weight", Fraction(1, 1000)): "g grm gram grams",
    Measure("kg", "weight"): "kg kgs kgm kilo kilos kilogram kilograms",
    Measure("t", "weight", Fraction(1000)): "t mt tne tonne tonnes tonnen metricton metrictons",
    Measure("kt", "weight", Fraction(10**6)): "kt kilotonnes",
    Measure("oz", "weight", _POUND / 16): "oz ounce ounces",
    POUND: "lb lbs lbr pound pounds",
    HUNDREDWEIGHT: "cwt hundredweight",
    TON: "ton tons",
    SHORT_TON: "shortton shorttons shorttonnes uston ustons",
    Measure("long tons", "weight", 2240 * _POUND): "longton longtons ukton uktons impton imptons",
    Measure("long cwt", "weight", 112 * _POUND): "longcwt ukcwt impcwt",
    Measure("m3", "space"): ("m3 cbm mtq cum cubicm cubicmeter cubicmeters cubicmetre cubicmetres"),
    Measure("litres", "space", Fraction(1, 1000)): "l ltr liter liters litre litres dm3",
    Measure("hl", "space", Fraction(1, 10)): "hl hectoliters hectolitres",
    Measure("cm3", "space", Fraction(1, 10**6)): "cm3 ml",
    Measure("ft3", "space", _FOOT**3): "ft3 ftq cuft cft cbf cf cubicft cubicfoot cubicfeet",
    Measure("in3", "space", (_FOOT / 12) ** 3): "in3 cuin cubicinches",
    Measure("yd3", "space", (3 * _FOOT) ** 3): "yd3 cuyd cubicyard cubicyards",
    Measure("US gallons", "space", 231 * (_FOOT / 12) ** 3): "gal gallon gallons usgal usgallons",
    Measure("imperial gallons", "space", Fraction("0.00454609")): "impgal ukgal",
    Measure("US fluid ounces", "space", 231 * (_FOOT / 12) ** 3 / 128): "floz",
    Measure("pallets", "pallets"): (
        "pallet pallets plt plts pal skid skids palette paletten palettes epal europallets "
        "palletspaces palletpositions"
    ),
    Measure("TEU", "TEU"): "teu teus",
    Measure("FEU", "TEU", Fraction(2)): "feu feus ffe",
    Measure("loading metres", "loading metres"): "ldm loadingmeters loadingmetres lademeter",
    Measure("linear feet", "loading metres", _FOOT): "linearfeet linearft",
    Measure("cases", "cases"): "case cases cs carton cartons ctn ctns box boxes",
    Measure("pieces", "pieces"): "piece pieces pc pcs ea each eaches item items",
    Measure("parcels", "parcels"): "parcel parcels package packages pkg pkgs",
    Measure("cages", "cages"): "cage cages rollcage rollcages",
    **{
        Measure(f"{name}s", f"{name}s"): f"{name} {name}s"
        for name in ("bag", "barrel", "bushel", "container", "crate", "drum", "tote")
    },
    Measure("km", "length"): "km kms kilometer kilometers kilometre kilometres",
    Measure("m", "length", Fraction(1, 1000)): "m meter meters metre metres",
    Measure("miles", "length", Fraction("1.609344")): "mi mile miles mileage loadedmile",
    Measure("nautical miles", "length", Fraction("1.852")): "nm nmi nauticalmile nauticalmiles",
    Measure("seconds", "time", Fraction(1, 3600)): "s sec secs second seconds",
    Measure("minutes", "time", Fraction(1, 60)): "min mins minute minutes",
    Measure("hours", "time"): "h hr hrs hour hours std stunden hhmm hmm",
    Measure("days", "time", Fraction(24)): "d day days tage calendardays",
    WORKING_DAY: "workday workdays workingday workingdays businessday businessdays",
    Measure("weeks", "time", Fraction(168)): "wk wks week weeks",
    Measure("months", "time", Fraction(730)): "mo mth month months",
    Measure("quarters", "time", Fraction(2190)): "qtr quarter quarters",
    Measure("years", "time", Fraction(8760)): "yr yrs year years annum",
    TRUCK: (
        "truck trucks truckload truckloads ftl tl vehicle vehicles trailer trailers trip trips "
        "ftls trailerload trailerloads load loads run departure departures dispatch sailing "
        "wagon van"
    ),
    SHIPMENT: "shipment shipments order orders consignment delivery",
    TRANSFER: "transfer transfers",
    UNIT: "unit units volume demand",
}
MEASURES = {word: measure for measure, words in _SPELLINGS.items() for word in words.split()}

CODES = {
    **{"to": "t", "stn": "short tons", "ltn": "long tons", "onz": "oz"},
    **{"gll": "gal", "gli": "imperial gallons", "hlt": "hl", "cmq": "cm3", "inq": "in3"},
    **{"cwa": "cwt", "cwi": "long cwt", "dtn": "100 kg", "kmt": "km", "smi": "miles", "hur": "h"},
}
"""UN/ECE and SAP codes that are units only in a column of units."""

PERIODS = {
    "daily": MEASURES["day"],
    "weekly": MEASURES["week"],
    "monthly": MEASURES["month"],
    "quarterly": MEASURES["quarter"],
    "annual": MEASURES["year"],
    "annually": MEASURES["year"],
    "yearly": MEASURES["year"],
    "pa": MEASURES["year"],
}

_DOLLARS = "USD CAD AUD NZD SGD HKD MXN BRL"
_CODES = f"{_DOLLARS} EUR GBP CHF JPY CNY INR KRW PLN CZK HUF RON SEK NOK DKK ZAR AED THB"
CURRENCIES = {code.lower(): frozenset([code]) for code in _CODES.split()} | {
    word: frozenset(codes.split())
    for words, codes in {
        "$ dollar dollars": _DOLLARS,
        "€ euro euros": "EUR",
        "£": "GBP",
        "¥": "JPY CNY",
        "rmb yuan": "CNY",
        "₹": "INR",
    }.items()
    for word in words.split()
}
"""The currencies that a sign or word may stand for."""


def is_volume(measure: Measure) -> bool:
    """Whether freight is measured in it."""
    return measure.dimension not in ("length", "time", *COUNTS)


def times(measure: Measure, multiple: Fraction) -> Measure:
    """`100 kg` as a measure of its own."""
    if multiple == 1:
        return measure
    name = f"{multiple} {measure.name}"
    return Measure(name, measure.dimension, multiple * measure.size, multiple)


def ratio(one: Measure, other: Measure) -> tuple[Fraction, str]:
    """How many of `other` make `one`, and a clause on what that assumes."""
    assumed = ""
    if one != other and TON in (one, other):
        short = not {one, other}.isdisjoint((POUND, HUNDREDWEIGHT, SHORT_TON))
        assumed = f", taking a ton as {'2,000 lb' if short else '1,000 kg'}"
        one, other = (SHORT_TON if short and own == TON else own for own in (one, other))
    elif one != other and WORKING_DAY in (one, other):
        assumed = ", taking a working day as a day of 24 hours"
    return one.size / other.size, assumed
