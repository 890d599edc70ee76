"""Tables as people save them give the clean file's instance, or a message that says why not."""

import csv
import io
import re
import unicodedata

import mcnd
import openpyxl
import pytest
from samples import EXAMPLES, FILES, ROUTE_FILE, write_folder


@pytest.fixture
def clean(tmp_path):
    return mcnd.read(write_folder(tmp_path / "clean"))


def resave(text, cell=lambda cell: cell, **dialect):
    buffer = io.StringIO()
    rows = csv.reader(io.StringIO(text))
    csv.writer(buffer, **dialect).writerows([cell(value) for value in row] for row in rows)
    return buffer.getvalue()


def number_style(thousands, decimal):
    def restyle(cell):
        if not re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell):
            return cell
        whole, point, fraction = cell.partition(".")
        return f"{int(whole):,}".replace(",", thousands) + (decimal + fraction) * len(point)

    return restyle


def header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


VARIANTS = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "semicolons": lambda text: resave(text, delimiter=";"),
    "tabs": lambda text: resave(text, delimiter="\t"),
    "pipes": lambda text: resave(text, delimiter="|"),
    "quoted": lambda text: resave(text, quoting=csv.QUOTE_ALL),
    "quoted and padded": lambda text: resave(text, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "german": lambda text: resave(text, number_style(".", ","), delimiter=";"),
    "french": lambda text: resave(text, number_style("\u202f", ","), delimiter=";"),
    "swiss": lambda text: resave(text, number_style("'", "."), delimiter=";"),
    "american": lambda text: resave(text, number_style(",", ".")),
    "quoted decimal commas": lambda text: resave(text, number_style("", ",")),
    "currency": lambda text: text.replace("1250.5", "$1250.50").replace("1800.75", "1800.75 €"),
    "exponent": lambda text: text.replace("12000", "1.2E+04"),
    "padding": lambda text: text.replace(",", " ,\xa0"),
    "arrows": lambda text: text.replace(">", " -> "),
    "header case": header(lambda line: line.replace("_", " ").title()),
    "header units": header(lambda line: line.replace("demand", "Demand (kg)")),
    "synonyms": header(
        lambda line: line.replace("from,to", "source,target").replace("demand", "weight")
    ),
    "title": lambda text: 'sep=,\nLanes from "week 12, to review\n\n' + text,
    "blank rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "unknown column": lambda text: re.sub(r"(?m)^(?=.)", "note,", text),
    "one pasted letter": lambda text: text.encode().replace("ö".encode(), b"\xf6", 1),
    "full-width digits": lambda text: text.replace("900", "\uff19\uff10\uff10"),
    "totals": lambda text: text + "Total,,,9\n" * ("capacity" in text or "demand" in text),
    "comment": lambda text: text + "# checked on Monday\n",
}


@pytest.mark.parametrize("name", VARIANTS)
def test_variant_gives_the_clean_instance(name, clean, tmp_path):
    instance = mcnd.read(write_folder(tmp_path / "variant", VARIANTS[name]))
    assert instance == clean
    assert instance.to_tables() == clean.to_tables()


def test_ids_are_text(clean):
    assert clean.node_ids == ("Köln", "Hub", "007", "Zürich")


def test_file_names_ignore_case_and_have_synonyms(clean, tmp_path):
    folder = write_folder(tmp_path / "renamed")
    (folder / "arcs.csv").rename(folder / "Lanes.CSV")
    (folder / "commodities.csv").rename(folder / "Shipments.txt")
    assert mcnd.read(folder) == clean


def test_a_code_page_is_assumed_aloud_and_can_be_named(tmp_path):
    folder = write_folder(tmp_path, lambda t: t.replace("Köln", "Łódź").encode("cp1250"))
    assert "--encoding" in mcnd.read(folder).warnings[0]
    named = mcnd.read(folder, encoding="cp1250")
    assert (named.node_ids[0], named.warnings) == ("Łódź", ())


@pytest.mark.parametrize(
    ("separator", "cell", "as_point", "as_comma"),
    [(";", "1.250", 1.25, 1250), (";", "1,250", 1250, 1.25), (",", '"1,250"', 1250, 1.25)],
)
def test_an_ambiguous_number_is_not_guessed(separator, cell, as_point, as_comma, tmp_path):
    def folder(cost):
        arcs = f"from;to;capacity;fixed_cost\nA;B;10;{cost}\n"
        commodities = f"id;origin;destination;demand\nK;A;B;{cell}\n"
        tables = {"arcs": arcs, "commodities": commodities, "paths": None, "nodes": None}
        return write_folder(tmp_path, lambda text: text.replace(";", separator), **tables)

    def demand(instance):
        return instance.to_tables()["commodities"]["demand"][0]

    with pytest.raises(mcnd.InputError, match=r"commodities.csv, row 2: .* 1250 or .*--decimal"):
        mcnd.read(folder(7))
    assert demand(mcnd.read(folder(7), decimal=".")) == as_point
    assert demand(mcnd.read(folder(7), decimal=",")) == as_comma
    assert demand(mcnd.read(folder("7.5"))) == as_point
    assert demand(mcnd.read(folder('"7,5"'))) == as_comma


def workbook(path, change=lambda book: None):
    book = openpyxl.Workbook()
    for name, text in FILES.items():
        sheet = book.create_sheet(name.removesuffix(".csv").title())
        sheet.append(["Week 12"])
        sheet.append([])
        for row in csv.reader(io.StringIO(text)):
            numeric = (re.fullmatch(r"[\d.]+", cell) and cell != "007" for cell in row)
            sheet.append([float(c) if n else c or None for c, n in zip(row, numeric, strict=True)])
    change(book)
    book.save(path)
    return path


def test_workbook(clean, tmp_path):
    assert mcnd.read(workbook(tmp_path / "week.xlsx")).to_tables() == clean.to_tables()
    assert mcnd.read(EXAMPLES / "regional.xlsx") == mcnd.read(EXAMPLES / "regional")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book: book["Arcs"].cell(5, 4, -3), "sheet 'Arcs', row 5: fixed_cost '-3' is neg"),
        (lambda book: book["Arcs"].cell(5, 5, "=1+1"), "row 5: a formula has no stored value"),
        (lambda book: book["Arcs"].cell(5, 5, "#N/A"), "'#N/A' is not a number"),
        (lambda book: book["Arcs"].cell(5, 4, "1.250"), "could be 1250 or the fraction 1.250"),
        (lambda book: book.remove(book["Arcs"]), "no sheet 'arcs' among"),
    ],
)
def test_workbook_faults(change, message, tmp_path):
    with pytest.raises(mcnd.InputError, match=message):
        mcnd.read(workbook(tmp_path / "week.xlsx", change))


@pytest.mark.parametrize("fcs", [2, 3])
def test_published_route_files_equal_their_tables(fcs, benchmark_data):
    folder = benchmark_data / "middle-mile"
    (raw,) = (folder / "raw").glob(f"rts_FC_{fcs}_*")
    assert mcnd.read(raw) == mcnd.read(folder / f"fc{fcs}")
    assert mcnd.read(raw, lead_times=True) == mcnd.read(benchmark_data / "timed" / f"fc{fcs}")


def test_route_file(tmp_path):
    (tmp_path / "routes.csv").write_text(ROUTE_FILE)
    tables = mcnd.read(tmp_path / "routes.csv").to_tables()
    assert tables["arcs"]["fixed_cost"] == [813.5, 838.9]
    assert tables["commodities"]["direct_cost"] == [317.85]
    assert tables["paths"] == {"commodity": ["K1"], "route": ["1>5>9"], "cost": [20]}


@pytest.mark.parametrize(
    ("promise", "price"), [(5, 317.91), (3.5, 361.76), (1, 7 * 877), (0.9, None)]
)
def test_a_tighter_promise_makes_a_route_files_direct_option_dearer(promise, price, tmp_path):
    text = ROUTE_FILE.replace("\n", f",{promise}\n").replace(f"LEGS,{promise}", "LEGS,LT_UPPER_BD")
    (tmp_path / "routes.csv").write_text(text)
    tables = mcnd.read(tmp_path / "routes.csv", lead_times=True).to_tables()
    assert tables["commodities"].get("direct_cost", [None]) == [price]
    assert tables["commodities"]["lead_time"] == [promise]
    assert (tables["arcs"]["transit_time"], tables["arcs"]["wait_time"]) == ([0.5] * 2, [3.5] * 2)
