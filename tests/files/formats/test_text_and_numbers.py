import codecs

import numpy as np
import pytest

from rjres.errors import InputError
from tests.files.files import (
    CUMULATIVE,
    INCREMENTS,
    NAN,
    assert_amounts,
    long,
    read,
    text,
    warned,
    wide,
)
from tests.support import sample_increments


def styled(group, decimal, template="{}"):
    table = str.maketrans({",": group, ".": decimal})
    return lambda x: template.format(f"{x:,.2f}".translate(table))


@pytest.mark.parametrize(
    ("separator", "number"),
    [
        (";", styled("", ",")),
        (";", styled(".", ",")),
        (";", styled("'", ".")),
        (";", styled("’", ".")),
        ("\t", styled("\xa0", ",")),
        ("\t", styled("\u202f", ",", "{} €")),
        ("|", styled(" ", ".", "CHF {}")),
        (",", styled(",", ".", '"${}"')),
        (",", styled(".", ",", '"{}"')),
        (" ; ", styled(",", ".", "£ {}")),
        (" ", styled("", ",")),
        (" ", styled(",", ".")),
        (",", lambda x: f"{x:.8E}"),
    ],
)
def test_separators_and_number_styles(tmp_path, separator, number):
    assert_amounts(read(tmp_path, text(wide(), separator, number)))


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("(1,234.5)", -1234.5),
        ("1234-", -1234),
        ("−1234", -1234),
        ("-$1,234.50", -1234.5),
        ("$(1,234.50)", -1234.5),
        ("12,34,567.5", 1234567.5),
        ("1'234.-", 1234),
        ("-", 0),
        ("$ –", 0),
    ],
)
def test_negatives_and_dashes(tmp_path, written, value):
    rows = wide(INCREMENTS)
    rows[1][3] = written
    reading = read(tmp_path, text(rows, ";"), basis="incremental")
    assert reading.triangle.increments[0, 2] == value
    assert reading.triangle.observed[0, 2]


@pytest.mark.parametrize("basis", ["cumulative", "incremental"])
@pytest.mark.parametrize("future", ["", "NA", "#N/A", "NaN", "-", "0", "0.00", " "])
def test_future_cells_are_unobserved(tmp_path, future, basis):
    rows = wide(INCREMENTS, future=future) if basis == "incremental" else wide(future=future)
    assert_amounts(read(tmp_path, rows, basis=basis))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    content = text(wide(corner="Année"), ";", styled("\xa0", ",", "{} €"))
    reading = read(tmp_path, content.replace("\n", line_end).encode(encoding))
    assert_amounts(reading)
    assert warned(reading, "encoding") == (encoding == "cp1252")


def test_a_stated_encoding_is_used_and_checked(tmp_path):
    content = text(wide(), ";", styled(" ", ",", "{} Kč")).encode("cp1250")
    assert_amounts(read(tmp_path, content, encoding="cp1250"))
    for name in ("utf-8", "klingon"):
        with pytest.raises(InputError, match=f"cannot be read as {name}"):
            read(tmp_path, content, encoding=name)


def test_a_sep_line_names_the_separator(tmp_path):
    assert_amounts(read(tmp_path, codecs.BOM_UTF8 + f"sep=:\r\n{text(wide(), ':')}".encode()))


def test_a_blank_in_aligned_text_keeps_its_column(tmp_path):
    content = "         1     2     3\n2021           20    30\n2022    11     21\n2023    12\n"
    assert_amounts(read(tmp_path, content), [[NAN, 20, 10], [11, 10, NAN], [12, NAN, NAN]])


def test_a_header_with_no_corner_cell(tmp_path):
    rows = wide(future="NA")
    reading = read(tmp_path, text([rows[0][1:], *rows[1:]], "\t"))
    assert_amounts(reading)
    assert reading.triangle.developments == ("1", "2", "3", "4")


def test_one_cell_settles_the_decimal_mark_for_all(tmp_path):
    content = "AY;1;2\n2022;1.234;{}\n2023;1.500;\n"
    assert_amounts(read(tmp_path, content.format("2.000,5")), [[1234, 766.5], [1500, NAN]])
    assert_amounts(read(tmp_path, content.format("2.5")), [[1.234, 1.266], [1.5, NAN]])


def test_a_doubtful_decimal_mark_is_asked_for(tmp_path):
    content = "AY;1;2\n2022;1.234;2.000\n2023;1.500;\n"
    with pytest.raises(InputError, match=r"'1\.234'.*--decimal"):
        read(tmp_path, content)
    assert_amounts(read(tmp_path, content, decimal=","), [[1234, 766], [1500, NAN]])
    assert_amounts(read(tmp_path, content, decimal="."), [[1.234, 0.766], [1.5, NAN]])


def test_small_whole_amounts_show_that_the_mark_groups_thousands(tmp_path):
    raa = sample_increments("raa")
    rows = wide(raa.cumsum(axis=1), range(1981, 1991), range(1, 11))
    reading = read(tmp_path, text(rows, ";", lambda x: f"{x:,.0f}".replace(",", ".")))
    assert_amounts(reading, raa)
    assert warned(reading, "--decimal")


@pytest.mark.parametrize("cell", ["12x", "2 50", "2500,5", "25%", "inf", "1e999", "#REF!", "2_500"])
def test_an_unreadable_cell_is_named(tmp_path, cell):
    rows = wide()
    rows[2][2] = cell
    with pytest.raises(InputError, match=r"t\.csv.*cell C3 \(line 3\) holds") as caught:
        read(tmp_path, text(rows, ";"))
    assert cell in str(caught.value)


def test_unquoted_thousands_separators_are_refused(tmp_path):
    with pytest.raises(InputError):
        read(tmp_path, text(wide(np.round(INCREMENTS)), ",", lambda x: f"{x:,.0f}"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"%PDF-1.4 ...", "neither text nor a workbook"),
        (b"<html><table></table></html>", "web page"),
        (b"origin,1,2\n", "No triangle"),
        ("été,été\nété,".encode() + b"\xe9", "line 2 is not"),
        (b'origin,1,2\n2021,1,2\n"2022,3,4\n2023,5\n', "Line 3 has a quotation mark"),
    ],
)
def test_files_that_hold_no_table(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


@pytest.mark.parametrize("layout", [wide, long])
def test_a_space_after_each_comma_is_not_the_separator(tmp_path, layout):
    whole = CUMULATIVE.round()
    found, plain = (read(tmp_path, text(layout(whole), separator)) for separator in (", ", ","))
    assert found.triangle.origins == ("2020", "2021", "2022", "2023")
    assert found.triangle.developments == plain.triangle.developments
    assert_amounts(found, np.diff(whole, prepend=0))
