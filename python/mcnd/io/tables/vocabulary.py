"""The tables of an instance and those that it can be made from, with their columns' other names.

A loose name is read unasked only for a required column, where the alternative is a refusal. For an
optional one it is a hint: `cost_per_unit` may be per truck, or a figure worked out from the others.
"""

from __future__ import annotations

from dataclasses import replace

from mcnd.io.tables.schema import Column, Schema
from mcnd.io.tables.units import Kind

_PLACES = "name code location loc node site facility terminal hub dc depot plant port point city"
_AREAS = "zip zipcode zip3 zip5 postcode postalcode"
_NO_LIMIT = "inf +inf infinity infinite ∞ unlimited nolimit unrestricted any"


def _combined(firsts: str, seconds: str) -> str:
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


def _end(synonyms: str, sides: str, others: str, roles: str) -> Column:
    """`Ship From` goes before `Origin City`, `Origin ZIP` and `Supplier`, in that order."""
    groups = (
        f"{sides} {others}",
        _combined(sides, f"id {_PLACES}"),
        _combined(sides, _AREAS),
        roles,
    )
    return Column(synonyms, usual=(*groups, _combined(roles, "id name code")))


_FROM = _end(
    "from origin source tail src fromnode fromid originid",
    "from origin orig source shipfrom pickup start",
    "von origen origine pol",
    "shipper supplier vendor sender plant",
)
_TO = _end(
    "to destination target head dest dst sink tonode toid destinationid",
    "to destination dest shipto deliverto delivery dropoff end",
    "nach destino pod",
    "consignee customer receiver store",
)
SURCHARGES = ("surcharge", "surcharge_2", "surcharge_3")
FURTHER = (2, 3)
"""The numbers of the measures after the first."""

_VEHICLES = ("truck", "vehicle", "trailer", "equipment", "container")

_PART_OF_PRICE = Column(kind="cost", none="nan incl incl. included inclusive", by_meaning=True)

ARCS = Schema(
    "arcs",
    {
        "from": _FROM,
        "to": _TO,
        "capacity": Column(
            "cap truckcapacity unitcapacity",
            "volume",
            usual=(
                " ".join(f"{v}capacity {v}cap {v}size {v}payload" for v in _VEHICLES)
                + " maxcapacity loadcapacity weightcapacity volumecapacity cubecapacity kapazität"
                " payload maxpayload maxload maxweight maxvolume maxcube weightlimit max+ +",
            ),
            hints="capacity size limit",
        ),
        "fixed_cost": Column(
            "fixed fixedcharge truckcost costpertruck",
            "cost",
            usual=(
                " ".join(
                    f"{what}cost {what}rate {what}price {what}charge"
                    for what in (*_VEHICLES, "trip", "load", "truckload", "ftl", "tl", "linehaul")
                )
                + " linehaul flatrate fixedrate fixedcosts fixkosten",
                "rate cost price lanerate lanecost freightrate freightcost transportcost +",
                "allin allinrate allinprice allincost allinclusiverate allinclusiveprice",
                "baserate baseprice basecost basefreight totalrate",
            ),
            hints="cost rate price charge tariff",
        ),
    },
    {
        "unit_cost": Column(
            "variablecost flowcost",
            "price",
            hints="variable unit perkg perlb pert pertonne perton percwt perpallet",
            none="nan",
        ),
        "length_cost": Column(
            "",
            "cost",
            hints="permile permi perkm",
            none="nan",
            lenient=True,
        ),
        "max_units": Column(
            "maxtrucks",
            "count",
            hints="maxveh maxload maxtrip maxtrail maximum trucksavail available",
            none=f"{_NO_LIMIT} nan",
        ),
        "min_units": Column(
            "mintrucks", "count", hints="min minimum committed contracted", lenient=True
        ),
        "length": Column(
            "distance miles km",
            "length",
            usual=("dist mileage lane+ total+ route+ trip+ loaded+ +",),
            none="nan",
        ),
        "transit_time": Column(
            "traveltime drivetime drivingtime transit+ travel+ drive+ driving+",
            "time",
            hints="transit leadtime duration time hours days",
            lenient=True,
        ),
        "wait_time": Column(
            "waitingtime wait+ waiting+", "time", hints="wait headway", lenient=True
        ),
        "id": Column("arcid laneid", hints="lanename lanecode laneno lanenumber"),
        **{
            f"capacity_{n}": Column("", "volume", none=f"{_NO_LIMIT} nan", lenient=True)
            for n in FURTHER
        },
        "extra_cost": Column("", "cost", hints="spot hire adhoc", none="nan", lenient=True),
        "fleet": Column(none="no nan", lenient=True),
        "empty_cost": Column(
            "", "cost", hints="empty deadhead reposition", none="nan", lenient=True
        ),
        **dict.fromkeys((*SURCHARGES, "min_charge"), _PART_OF_PRICE),
        "two_way": Column(by_meaning=True),
        "carrier": Column(by_meaning=True),
    },
    other_name="lanes",
    titles="arc arcs lane lanes link links leg legs edges rate rates tariff tariffs network sheet",
    contested=("capacity",),
    may_lack=("capacity",),
    takes_options=True,
)
COMMODITIES = Schema(
    "commodities",
    {
        "origin": _FROM,
        "destination": _TO,
        "demand": Column(
            "volume weight quantity qty",
            "volume",
            usual=(
                " ".join(
                    f"{which}{what}"
                    for which in ("total", "gross", "shipment", "order", "ship")
                    for what in ("weight", "volume", "quantity", "qty", "demand")
                )
                + " wgt wt vol cube tonnage gewicht menge total+ +",
                "units flow",
            ),
            hints="demand volume weight quantity qty pallet kg lbs amount size",
        ),
    },
    {
        "id": Column(
            "commodity commodityid shipment shipmentid name",
            usual=(
                " ".join(
                    f"{what}{suffix}"
                    for what in ("shipment", "order", "load", "consignment", "po", "demand", "flow")
                    for suffix in ("id", "no", "nr", "num", "number", "ref")
                )
                + " order consignment po reference ref",
            ),
        ),
        "direct_cost": Column(
            "directprice",
            "cost",
            hints="direct ltl spot parcel courier",
            none=f"{_NO_LIMIT} nan no",
        ),
        "lead_time": Column(
            "maxleadtime lead+",
            "time",
            hints="lead deadline due promise sla transit service maxdays maxhours maxtime",
            none=_NO_LIMIT,
            lenient=True,
        ),
        "fixed_route": Column(
            "", hints="route routing path via", none="free any no nan", lenient=True
        ),
        **{f"demand_{n}": Column("", "volume", none="nan", lenient=True) for n in FURTHER},
        "demand_sd": Column(
            "", "volume", hints="sd std stdev deviation sigma", none="nan", lenient=True
        ),
        "demand_each": Column(kind="volume", by_meaning=True),
        "order": Column(by_meaning=True),
        "date": Column(by_meaning=True),
    },
    other_name="shipments",
    titles=(
        "commodity commodities shipment shipments order orders demand demands flow flows sheet "
        "history"
    ),
    contested=("id", "demand"),
    matrix=("origin", "destination", "demand"),
    takes_options=True,
)
PATHS = Schema(
    "paths",
    {
        "commodity": Column(
            "commodityid shipment shipmentid",
            usual=("order orderid orderno ordernumber shipmentno shipmentnumber loadid",),
            hints="id",
        ),
        "route": Column("path nodes", usual=("routing itinerary",), hints="route stops via"),
    },
    {
        "cost": Column("pathcost routecost", "cost", hints="cost price", none="nan"),
        "arc_ids": "laneids",
    },
    titles="path paths route routes routing routings itineraries",
    takes_options=True,
)
NODES = Schema(
    "nodes",
    {
        "id": Column(
            "node nodeid location locationid name",
            usual=(
                "site facility terminal hub dc depot code siteid facilityid terminalid hubid "
                "sitecode facilitycode locationcode",
                "sitename facilityname locationname nodename hubname",
                "city",
            ),
        )
    },
    {
        "latitude": Column("lat", none="nan"),
        "longitude": Column("lon lng long", none="nan"),
        "transfer": Column("cantransfer", hints="crossdock ishub transship", none="nan"),
        "handling_time": Column(
            "handling+", "time", hints="dwell transfertime processingtime", lenient=True
        ),
        "handling_cost": Column("", "price", hints="handling transfercost", lenient=True),
        "max_throughput": Column(
            "throughputlimit", "volume", hints="throughput capacity", none=_NO_LIMIT, lenient=True
        ),
        "opening_cost": Column("", "cost", hints="open fixed rent setup", lenient=True),
        "kind": Column(
            usual=(
                _combined("node site location facility", "kind type role"),
                *("type", "role", "category", "function"),
            ),
            lenient=True,
        ),
        "one_next_stop": Column(hints="nextstop", none="nan", lenient=True),
    },
    other_name="locations",
    titles="node nodes location locations site sites hub hubs facilities terminals depots dcs",
    takes_options=True,
)

_LENGTHS = "length distance dist range haul miles km"
_VOLUMES = "demand weight wt volume quantity qty load"
_PRICES = "cost rate price charge fee"
_ANYWHERE = "any all * anywhere"


def _least(nouns: str, kind: Kind, others: str = "") -> Column:
    names = f"{_combined('min minimum from over', nouns)} {_combined(nouns, 'min from')} {others}"
    return Column(f"{names} min+ minimum+ from+ over+", kind, none="nan")


def _most(nouns: str, kind: Kind, others: str = "") -> Column:
    names = f"{_combined('max maximum to upto', nouns)} {_combined(nouns, 'max to upto limit')}"
    return Column(f"{names} {others} max+ maximum+ to+ upto+", kind, none=f"{_NO_LIMIT} nan")


def _kind_at(sides: str) -> Column:
    kinds = _combined(sides, "kind type role sitetype nodetype locationtype facilitytype")
    return Column(kinds, none=f"{_ANYWHERE} nan")


_RATE = " ".join(
    f"{name}+" for name in f"{_PRICES} linehaul variablecost runningcost tariff".split()
)
_MIN_CHARGE = Column(
    _combined("min minimum", f"{_PRICES} chg") + " minimum amc absoluteminimum", "cost", none="nan"
)
_BY_VOLUME = Column("variablecost unitrate unitprice", "price", usual=(f"{_RATE} +",), none="nan")

TRUCKS = Schema(
    "trucks",
    {
        "capacity": replace(
            ARCS.columns["capacity"], synonyms="cap truckcapacity unitcapacity size+"
        )
    },
    {
        **{
            name: replace(column, lenient=False)
            for name, column in ARCS.columns.items()
            if name not in ("from", "to", "capacity", "length", "two_way", "carrier")
        },
        "fixed_cost": replace(
            ARCS.columns["fixed_cost"],
            synonyms=_combined("fixed base flat dispatch truck", _PRICES) + " fixed costpertruck",
            none="nan",
            per="truck",
        ),
        "length_cost": Column(
            "distancecost", "cost", usual=(f"{_RATE} +",), none="nan", per="length"
        ),
        "unit_cost": replace(_BY_VOLUME, per="volume"),
        "min_charge": _MIN_CHARGE,
        "id": Column(
            _combined("truck vehicle equipment", "id type"),
            usual=(
                *("trailertype", "truck vehicle", "equipment", "trailer", "name", "type"),
                *("mode", "service", "carrier"),
            ),
        ),
        "speed": Column("avgspeed averagespeed", "length", usual=("+",), none="nan"),
        "min_length": _least(_LENGTHS, "length"),
        "max_length": _most(_LENGTHS, "length", "range"),
        "from_kind": _kind_at("from origin start"),
        "to_kind": _kind_at("to destination dest end"),
    },
    other_name="rate_card",
    titles="truck trucks vehicle vehicles equipment fleet trailers card ratecard rates ftl tl",
    contested=("capacity",),
    may_lack=("capacity",),
    any_of=("fixed_cost", "length_cost", "unit_cost"),
    takes_options=True,
)
DISTANCES = Schema(
    "distances",
    {"from": _FROM, "to": _TO, "length": replace(ARCS.columns["length"], hints="dist mile km")},
    {
        "transit_time": replace(
            ARCS.columns["transit_time"], usual=("time duration +",), lenient=False
        )
    },
    titles="distance distances mileage mileages miles km matrix",
    matrix=("from", "to", "length"),
    takes_options=True,
)
DIRECT_RATES = Schema(
    "direct_rates",
    {},
    {
        "from": replace(_FROM, none=_ANYWHERE),
        "to": replace(_TO, none=_ANYWHERE),
        "max_length": _most(_LENGTHS, "length"),
        "min_demand": _least(_VOLUMES, "volume", "weightbreak break"),
        "max_demand": _most(_VOLUMES, "volume"),
        "fixed_cost": Column(
            _combined("fixed base flat shipment", _PRICES) + " fixed base",
            "cost",
            usual=(_RATE,),
            none="nan",
            per="truck",
        ),
        "unit_cost": replace(_BY_VOLUME, per="volume"),
        "min_charge": _MIN_CHARGE,
    },
    titles="direct ltl parcel courier groupage tariff tariffs",
    any_of=("fixed_cost", "unit_cost", "min_charge"),
    takes_options=True,
)

SCHEMAS = (ARCS, COMMODITIES, PATHS, NODES, TRUCKS, DISTANCES, DIRECT_RATES)
LANE_TABLES = ("arcs", "trucks")
REQUIRED_TABLES = ("arcs", "commodities")
"""The trucks may stand in for the arcs."""
BUILDING_TABLES = ("trucks", "distances", "direct_rates")
