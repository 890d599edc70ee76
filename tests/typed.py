"""Tables typed on one line, with `|` between the rows, as files or as a workbook."""

import csv
import re

import mcnd
import openpyxl

ARCS = "from,to,capacity,fixed_cost|A,B,26,900"
COMMODITIES = "id,origin,destination,demand|K1,A,B,10"


def folder(path, **tables):
    for name, text in ({"arcs": ARCS, "commodities": COMMODITIES} | tables).items():
        if text is not None:
            (path / f"{name}.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
    return path


def _typed(row):
    return [float(c) if re.fullmatch(r"\d+\.?\d*", c) else c or None for c in row]


def workbook(path, change=lambda book: None, **tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in ({"arcs": ARCS, "commodities": COMMODITIES} | tables).items():
        if text is not None:
            sheet = book.create_sheet(name)
            for row in csv.reader(text.split("|")):
                sheet.append(_typed(row))
    change(book)
    book.save(path / "week.xlsx")
    return path / "week.xlsx"


def values(instance, *columns):
    """The cells of each `table.column`, one after another."""
    tables = instance.to_tables()
    pairs = (column.split(".") for column in columns)
    cells = [cell for table, column in pairs for cell in tables[table].get(column, [None])]
    return [cell if isinstance(cell, str | None) else float(cell) for cell in cells]


def said(path, **options):
    """All that reading has to say: its warnings, then its errors."""
    inspection = mcnd.inspect(path, **options)
    errors = (f"error: {line}" for line in inspection.errors)
    return "\n".join([*inspection.warnings, *errors]).replace(str(path), "")


def frames(_, **tables):
    """The arguments of `from_tables`."""
    made = {}
    for name, text in ({"arcs": ARCS, "commodities": COMMODITIES} | tables).items():
        if text is not None:
            header, *rows = csv.reader(text.split("|"))
            cells = map(_typed, rows)
            made[name] = dict(zip(header, map(list, zip(*cells, strict=True)), strict=True))
    return made


def read(saved, **options):
    """The instance of what `folder`, `workbook` or `frames` made."""
    if isinstance(saved, dict):
        return mcnd.Instance.from_tables(**saved, **options)
    return mcnd.read(saved, **options)


def options_in(message):
    """Each option that a message offers, as keywords of `read`."""
    for flag, text in re.findall(r'--(column|ignore|where|set) "([^"]*)"', message):
        name = {"column": "columns", "set": "values"}.get(flag, flag)
        yield {name: [text] if flag == "ignore" else dict([text.split("=", 1)])}
