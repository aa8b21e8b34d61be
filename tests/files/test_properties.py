"""Any triangle reads back equal in any style, and damage never gives a traceback."""

import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rjres.errors import InputError
from tests.files.files import (
    NAN,
    assert_amounts,
    long,
    moved,
    read,
    save,
    text,
    transposed,
    wide,
)

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)

ORIGIN_LABELS = [
    (12, lambda n: 2005 + n),
    (12, lambda n: f"AY {2005 + n}"),
    (12, lambda n: f"{2005 + n}-01-01"),
    (6, lambda n: f"{2019 + n // 2}H{n % 2 + 1}"),
    (3, lambda n: f"Q{n % 4 + 1} {2019 + n // 4}"),
    (1, lambda n: f"{2019 + n // 12}-{n % 12 + 1:02}"),
]
NUMBER_STYLES = [
    (",", "", "."),
    (";", "", ","),
    (";", ".", ","),
    ("\t", ",", "."),
    ("\t", "\xa0", ","),
    ("|", "'", "."),
]


@st.composite
def triangles(draw):
    """Increments in cents, zeros and negatives among them, in any regular shape."""
    origins = draw(st.integers(2, 7))
    extra = draw(st.integers(0, 2))
    columns = draw(st.integers(2, origins + extra))
    cents = st.one_of(st.just(0), st.integers(-(10**5), 10**9))
    cells = draw(st.lists(cents, min_size=origins * columns, max_size=origins * columns))
    is_past = np.add.outer(np.arange(origins), np.arange(columns)) < origins + extra
    # A full block that ends in zeros cannot be told from a triangle padded with them.
    is_past[-1, -1] = False
    return np.where(is_past, np.reshape(cells, (origins, columns)) / 100, NAN)


@st.composite
def tables(draw, values):
    months, label = draw(st.sampled_from(ORIGIN_LABELS))
    origins, columns = values.shape
    labels = [label(n) for n in range(origins)]
    age = draw(st.sampled_from([lambda j: j, lambda j: j + 1, lambda j: months * (j + 1)]))
    layout = draw(st.sampled_from(["wide", "newest first", "across", "calendar", "long", "dated"]))
    if layout in ("long", "dated"):
        development = (lambda i, j: age(j)) if layout == "long" else (lambda i, j: label(i + j))
        header, *body = long(values, labels, age=development)
        return [header, *draw(st.permutations(body))]
    future = draw(st.sampled_from([None, "NA"]))
    ages = [age(j) for j in range(columns)]
    if layout == "calendar":
        padded = np.pad(values, ((0, 0), (0, origins)), constant_values=NAN)
        values = np.array([np.roll(row, shift) for shift, row in enumerate(padded)])
        values = values[:, : np.nonzero(~np.isnan(values))[1].max() + 1]
        ages = [label(n) for n in range(values.shape[1])]
    header, *body = wide(values, labels, ages, future=future)
    rows = [header, *(reversed(body) if layout == "newest first" else body)]
    return transposed(rows) if layout == "across" else rows


@st.composite
def contents(draw, rows):
    if draw(st.booleans()):
        rows = [
            ["Motor, paid claims"],
            *moved(rows, draw(st.integers(0, 2)), draw(st.integers(0, 2))),
        ]
    if draw(st.integers(0, 4)) == 0:
        return {"Sheet": rows}
    separator, group, decimal = draw(st.sampled_from(NUMBER_STYLES))
    negative = draw(st.sampled_from(["-{}", "({})", "{}-"]))

    def number(x):
        digits = f"{abs(x):,.2f}".translate(str.maketrans({",": group, ".": decimal}))
        return negative.format(digits) if x < 0 else digits

    content = text(rows, separator, number).replace(
        "\n", draw(st.sampled_from(["\n", "\r\n", "\r"]))
    )
    return content.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@seeded
@given(st.data(), triangles(), st.sampled_from(["cumulative", "incremental"]))
def test_any_triangle_reads_back_equal(tmp_path, data, increments, basis):
    values = increments.cumsum(axis=1).round(2) if basis == "cumulative" else increments
    content = data.draw(contents(data.draw(tables(values))))
    assert_amounts(read(tmp_path, content, basis=basis), increments)


JUNK = st.one_of(
    st.sampled_from([None, "-", "NA", "Total", 0, 1, 12, 1999, "2020Q1", "31/12/2199", "1e308"]),
    st.text(st.characters(exclude_categories=["Cs"]), max_size=6),
    st.floats(),
)
SETTINGS = st.fixed_dictionaries(
    {},
    optional={
        "basis": st.sampled_from([None, "incremental"]),
        "range": st.sampled_from(["A1:C3", "B2:Z99", "C3:C3", "A:B", "X90:Y99"]),
        "as_of": st.sampled_from(["2006", "2019Q2", "3", "2020-02-15", "0", "2199"]),
        "grain": st.sampled_from(["year", "quarter"]),
        "gaps": st.sampled_from(["zero", "lumped"]),
        "input_layout": st.sampled_from(["wide", "transposed", "long", "claims"]),
        "year_end": st.sampled_from([2, 6]),
        "development_period": st.sampled_from(["year", "month"]),
    },
)


@seeded
@given(st.data(), triangles(), SETTINGS, st.one_of(st.none(), st.dates()))
def test_damaged_tables_give_our_own_error(tmp_path, data, values, keys, day):
    rows = data.draw(tables(values))
    for _ in range(data.draw(st.integers(0, 4))):
        row = data.draw(st.sampled_from(rows))
        start = data.draw(st.integers(0, len(row)))
        row[start : start + data.draw(st.integers(0, 2))] = data.draw(st.lists(JUNK, max_size=2))
    with contextlib.suppress(InputError):
        triangle = read(tmp_path, rows, valuation_date=day, **keys).triangle
        assert np.isfinite(triangle.increments).all()
        assert triangle.observed.any(axis=1).all()


@pytest.mark.parametrize("content", [wide(), long(), {"S": wide()}])
def test_damaged_bytes_give_our_own_error(tmp_path, content):
    original, random = save(tmp_path, content).read_bytes(), np.random.default_rng(0)
    refused = 0
    for _ in range(100):
        damaged = bytearray(original)
        start = random.integers(len(damaged))
        damaged[start : start + random.integers(8)] = random.bytes(random.integers(8))
        try:
            assert np.isfinite(read(tmp_path, bytes(damaged)).triangle.increments).all()
        except InputError:
            refused += 1
    assert refused > 20
