"""Bad input gets a message with the file, the row and the cause."""

import mcnd
import pytest
from samples import DOW, FILES, line, write_folder


def read_changed(folder, table, old, new, **others):
    assert old in FILES[f"{table}.csv"]
    changed = {table: FILES[f"{table}.csv"].replace(old, new, 1)}
    return mcnd.read(write_folder(folder, **changed, **others))


@pytest.mark.parametrize(
    ("table", "old", "new", "row", "cause"),
    [
        ("arcs", "900", "NaN", 3, "fixed_cost 'NaN' is not a number"),
        ("arcs", "900", "inf", 3, "is not a number"),
        ("arcs", "900", "9_00", 3, "is not a number"),
        ("arcs", "900", "-900", 3, "fixed_cost '-900' is negative"),
        ("arcs", "900", "1e400", 3, "is above the limit"),
        ("arcs", "1250.5", "", 2, "fixed_cost is empty"),
        ("arcs", "8000", "0", 5, "capacity '0' is zero"),
        ("arcs", ",3,", ",2.5,", 3, "max_units '2.5' is not a whole number"),
        ("arcs", "80.5", "80,5", 3, "more cells than the header's 7"),
        ("arcs", "80.5", '"80.5', 3, "a quote is misplaced or open"),
        ("arcs", "Köln,Zürich", "Köln,Hub", 5, "also in row 2; parallel arcs each need an id"),
        ("arcs", "capacity", "capacty", 1, "'capacity' is missing; is 'capacty' meant"),
        ("commodities", "K3", "K2", 4, "duplicate id 'K2', also in row 3"),
        ("commodities", "K1,Köln", "K1,Koln", 2, "unknown node; did you mean 'Köln'"),
        ("commodities", "K2,007", "K2,7", 3, "origin '7' is an unknown node"),
        ("commodities", "K3", '"K\n3"', 4, "line break"),
        ("commodities", "1200", "0.1234567890123", 4, "13 decimal places are too many"),
        ("commodities", "1200", "1e-99", 4, "more than 15 decimal places"),
        ("commodities", "demand,direct_cost", "volume,weight", 1, "could each be the column"),
        ("paths", "K3", "K33", 5, "unknown commodity 'K33'; did you mean 'K3'"),
        ("paths", "007>Hub", "007>hub", 4, "unknown node 'hub'; did you mean 'Hub'"),
        ("paths", "007>Hub>", "007>", 4, "no arc from '007' to 'Zürich'"),
        ("paths", "Köln>Zürich", "Köln>Hub", 3, "does not run from"),
        ("paths", "Köln>Zürich", "Köln>Hub>Köln>Zürich", 3, "visits a node twice"),
        ("paths", "Köln>Zürich", "", 3, "route is empty"),
        ("nodes", "49.5", "149.5", 3, "not between -90 and 90"),
        ("nodes", "49.5", "", 3, "both latitude and longitude"),
        ("nodes", "yes", "maybe", 4, "neither yes nor no"),
    ],
)
def test_fault(table, old, new, row, cause, tmp_path):
    with pytest.raises(mcnd.InputError, match=f"{table}.csv, row {row}: .*{cause}"):
        read_changed(tmp_path, table, old, new)


def test_all_faults_come_at_once_up_to_a_cap(tmp_path):
    many = FILES["commodities.csv"] + "".join(f"X{i},007,Hub,-1,5\n" for i in range(50))
    with pytest.raises(mcnd.InputError) as caught:
        read_changed(tmp_path, "arcs", "900", "x", commodities=many)
    lines = str(caught.value).splitlines()
    assert sum("is negative" in line for line in lines) == 20
    assert sum("and 30 more" in line for line in lines) == 1
    assert sum("arcs.csv, row 3" in line for line in lines) == 1


@pytest.mark.parametrize("paths", [None, FILES["paths.csv"]])
def test_an_unroutable_commodity_is_named(paths, tmp_path):
    with pytest.raises(mcnd.InputError, match=r"row 5: commodity 'back' has no .*route"):
        read_changed(tmp_path, "commodities", "310\n", "310\nback,Zürich,Hub,1,\n", paths=paths)


@pytest.mark.parametrize("paths", [None, {"commodity": ["K1"], "route": ["A>B>C>D"]}])
def test_the_node_that_bars_the_only_route_is_named(paths):
    nodes = {"id": [*"ABCD"], "transfer": ["no", "yes", "no", "no"]}
    with pytest.raises(mcnd.InputError, match=r"'K1' has no .*; 'C' allows no transfer"):
        mcnd.Instance.from_tables(**line(names=[*"ABCD"]), paths=paths, nodes=nodes)


def test_a_route_through_a_closed_node_is_left_out_with_a_warning(tmp_path):
    instance = read_changed(tmp_path, "nodes", "yes", "no")
    assert instance.path_count == 1
    assert "paths.csv, row 2: the route is left out, as 'Hub'" in instance.warnings[0]


def test_a_table_that_looks_cut_off_is_pointed_out(tmp_path):
    (warning,) = read_changed(tmp_path, "commodities", "1200,310\n", "12").warnings
    assert "commodities.csv, row 4: the last row is short" in warning


def test_a_misspelt_optional_column_is_pointed_out(tmp_path):
    (warning,) = read_changed(tmp_path, "arcs", "max_units", "max_unit").warnings
    assert "'max_unit' (meant as arcs.max_units?)" in warning


def test_names_that_differ_in_case_only_are_pointed_out(tmp_path):
    instance = read_changed(tmp_path, "arcs", "007,Hub", "007,HUB", paths=None, nodes=None)
    assert "row 3: 'HUB' and 'Hub' are read as two nodes" in instance.warnings[0]


def test_paths_that_are_no_instance(tmp_path):
    folder = write_folder(tmp_path, commodities=None)
    (folder / "image.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    (folder / "book.xlsx").write_text("not a workbook")
    for name, message in [
        (".", "there is no commodities.csv"),
        ("absent", "no such file or folder"),
        ("arcs.csv", "give the folder"),
        ("image.png", "image.png: "),
        ("book.xlsx", "not a readable Excel workbook"),
    ]:
        with pytest.raises(mcnd.InputError, match=message):
            mcnd.read(folder / name)


def read_dow(folder, content):
    path = folder / "small.dow"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return mcnd.read(path)


def test_dow(tmp_path):
    tables = read_dow(tmp_path, DOW).to_tables()
    assert tables["arcs"] == {
        "from": ["1", "2", "1"],
        "to": ["2", "3", "3"],
        "capacity": [50, 60, 40],
        "fixed_cost": [100, 120, 300],
        "unit_cost": [4, 1, 9],
        "max_units": [1, 1, 1],
    }
    assert (tables["commodities"]["id"], tables["commodities"]["demand"]) == (["1", "2"], [25, 30])


@pytest.mark.parametrize(
    "content",
    [
        DOW.encode("utf-16"),
        DOW.partition("\n")[2],
        DOW.replace("\n", "\r\n\r\n"),
        DOW.replace("    ", "\t"),
        DOW.replace("100", "100,0"),
        DOW.rstrip(),
        "\n".join(";".join(line.split()) for line in DOW.splitlines()),
    ],
)
def test_dow_variant(content, tmp_path):
    assert read_dow(tmp_path, content) == read_dow(tmp_path, DOW)


def test_a_dow_file_cut_anywhere_is_refused(tmp_path):
    for end in range(len(DOW) - 1):
        with pytest.raises(mcnd.InputError):
            read_dow(tmp_path, DOW[:end])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3     3     2", "3 1000000000 2", "row 2: 1,000,000,000 arcs is above the limit"),
        ("3     3     2", "3 3 1", "extra rows"),
        ("2     3    30", "2 4 30", "row 7: node '4' is not a number from 1 to 3"),
    ],
)
def test_dow_fault(old, new, message, tmp_path):
    with pytest.raises(mcnd.InputError, match=message):
        read_dow(tmp_path, DOW.replace(old, new))
