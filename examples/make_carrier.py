"""Write `carrier.xlsx`: a generated carrier's sites, rate card and history, untidy as exports are.

The generator gives the places and each pair's mean weekly weight. Orders are drawn around it.
"""

import datetime
import math
import random
from pathlib import Path

import mcnd
import xlsxwriter

SEED = 2
NAMES = [
    *("Minneapolis", "Dallas", "San Francisco", "Allentown", "Jacksonville", "Atlanta"),
    *("Sacramento", "Louisville", "Charlotte", "Greenville", "Kansas City", "Wichita"),
    *("Los Angeles", "Phoenix"),
]
"""The cities nearest to this seed's terminals."""

HUBS = {"Dallas", "Atlanta", "Louisville", "Kansas City", "Los Angeles", "Phoenix", "Charlotte"}
FIRST_DAY, DAYS = datetime.date(2025, 3, 6), 88
"""From a Thursday, so that the first week is there in part only."""

ORDER_WEIGHT = 2_500
"""A pair with more weight than this a week has more orders, up to one a working day."""

RATES = [
    ["Truck type", "Capacity (lb)", "Fixed cost", "Cost per mile", "Max distance (miles)", "Notes"],
    ["53' van", 44_000, 350, 2.1, None, "Contract"],
    ["26' box", 10_000, 180, 1.45, 500, "Back the next day"],
]
TARIFF = [
    ["Max miles", "Min weight (lb)", "Max weight (lb)", "Rate per cwt", "Min charge"],
    *(
        [miles, least, 10_000, round(rate * discount, 2), 140]
        for miles, rate in ((500, 21), (1_500, 34), (3_500, 52))
        for least, discount in ((0, 1), (2_000, 0.85), (5_000, 0.7))
    ),
]


def orders(tables, names):
    rng, rows = random.Random(SEED), []
    days = [FIRST_DAY + datetime.timedelta(day) for day in range(DAYS)]
    pairs = list(
        zip(*map(tables["commodities"].get, ("origin", "destination", "demand")), strict=True)
    )
    for day in (day for day in days if day.weekday() < 5):
        for origin, destination, weekly in pairs:
            a_week = min(max(weekly / ORDER_WEIGHT, 1), 5)
            if rng.random() < a_week / 5:
                weight = round(weekly / a_week * math.exp(rng.gauss(-0.03, 0.25)))
                status = "Cancelled" if rng.random() < 0.01 else "Delivered"
                start = names[origin] + " " * (rng.random() < 0.02)
                typed = str(weight) if rng.random() < 0.02 else weight
                clerk = rng.choice(["EDI", "EDI", "web", "phone"])
                rows.append(
                    [
                        f"SO-{40_001 + len(rows)}",
                        day,
                        start,
                        names[destination],
                        typed,
                        status,
                        clerk,
                    ]
                )
    total = sum(int(row[4]) for row in rows)
    headings = [
        "Order No",
        "Ship date",
        "Ship from",
        "Ship to",
        "Weight (lb)",
        "Status",
        "Booked by",
    ]
    return [headings, *rows, [], ["Total", None, None, None, total]]


def main():
    tables = mcnd.generate(terminals=len(NAMES), seed=SEED).to_tables()
    names = {f"T{number}": name for number, name in enumerate(NAMES, 1)}
    nodes = zip(*map(tables["nodes"].get, ("id", "latitude", "longitude")), strict=True)
    sites = [
        [names[node], round(north, 2), round(east, 2), "Y" if names[node] in HUBS else "N"]
        for node, north, east in nodes
    ]
    sheets = {
        "Sites": ("Terminals", [["Site", "Latitude", "Longitude", "Can transfer"], *sorted(sites)]),
        "Rate card": ("Truckload rates 2025, in dollars", RATES),
        "LTL tariff": ("Partner's rates after discount", TARIFF),
        "Shipment history": ("Orders, exported 2 June 2025", orders(tables, names)),
    }
    options = {"default_date_format": "m/d/yyyy"}
    with xlsxwriter.Workbook(Path(__file__).with_name("carrier.xlsx"), options) as book:
        book.set_properties({"created": datetime.datetime(2025, 6, 2)})
        bold = book.add_format({"bold": True})
        for name, (title, (headings, *rows)) in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, len(headings) - 1, 19)
            sheet.write(0, 0, title, bold)
            sheet.write_row(2, 0, headings, bold)
            for number, row in enumerate(rows, 3):
                sheet.write_row(number, 0, row)


if __name__ == "__main__":
    main()
