"""What R's write.table and write.csv make of a table with row names."""

import pytest

from tests.files.commands import ORIGINS, PAID, Converted, refused
from tests.files.files import long, text, wide


def with_row_names(rows, names=None):
    names = names or range(1, len(rows))
    header = [f'"{heading}"' for heading in rows[0]]
    return [header, *([f'"{name}"', *row] for name, row in zip(names, rows[1:], strict=True))]


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
@pytest.mark.parametrize(
    "header", [("origin", "dev", "paid"), ("Anfalljahr", "Abwicklungsjahr", "Zahlungen")]
)
def test_a_long_table_whose_header_is_one_field_short(tmp_path, separator, header):
    content = text(with_row_names(long(PAID, ORIGINS, header)), separator)
    converted = Converted(tmp_path, content).holds()
    assert converted.origins[0] == "2019"
    assert "header is one field short" in converted.said


@pytest.mark.parametrize("separator", [" ", ","])
@pytest.mark.parametrize(
    "rows",
    [
        with_row_names(long(PAID, ORIGINS), [f"{n}-a" for n in range(21)]),
        with_row_names(wide(PAID, None, range(1, 7), future="NA"), ORIGINS),
        with_row_names(wide(PAID, None, [f"X{n}" for n in range(1, 7)], future="NA"), ORIGINS),
        with_row_names(wide(PAID, ORIGINS, range(1, 7), future="NA")),
        with_row_names(wide(PAID, ORIGINS, [f"dev{n}" for n in range(1, 7)], future="NA")),
    ],
)
def test_other_tables_with_row_names(tmp_path, rows, separator):
    assert Converted(tmp_path, text(rows, separator)).holds().origins[-1] == "2024"


def test_an_unquoted_separator_is_no_row_name(tmp_path):
    rows = long(PAID, ORIGINS)
    content = text(rows, number=lambda x: f"{x:.1f}".replace(".", ","))
    assert "more fields than the header" in refused(tmp_path, content)
