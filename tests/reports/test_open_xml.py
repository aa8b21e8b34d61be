"""Every kind of workbook against the Open XML rules. LibreOffice opens much that Excel refuses."""

import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest
from openxml_audit import OpenXmlValidator

from tests.runs import rjres, write_spec

AWKWARD = "<r>Szkody & \"łódź\"</r> 'x' =1+1 ]]> _x0041_ &[Page] 車 \U0001f697 \x01\x1b\uffff"
OTHER = "'" + "&\x02" * 150
SHEET = "xl/worksheets/sheet1.xml"
MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
LONGEST = {f"{MAIN}t": 32_767, f"{MAIN}oddHeader": 255, f"{MAIN}oddFooter": 255}
"""Excel's own limits, in UTF-16 code units."""
OPTIONAL_PAGES = {
    *("Movement", "Bridge", "Judgements", "Provisions", "IFRS 17", "Development", "S.17.01"),
    *("S.19.01 by currency", "Large claims", "Whole capital", "Unexpired", "Models", "Curves"),
}


def faults(path):
    """The validator passes over a part that is not well-formed, so each is parsed first."""
    found = []
    with zipfile.ZipFile(path) as archive:
        for part in archive.namelist():
            try:
                elements = list(ElementTree.fromstring(archive.read(part)).iter())
            except ElementTree.ParseError as error:
                return [f"{part}: {error}"]
            found += [
                f"{part}: {each.tag} is too long"
                for each in elements
                if each.tag in LONGEST
                and len((each.text or "").encode("utf-16-le")) > 2 * LONGEST[each.tag]
            ]
            # To the schema a cell's value is any text.
            values = (cell.findtext(f"{MAIN}v", "0") for cell in elements if cell.tag == f"{MAIN}c")
            found += [
                f"{part}: {value} is no number"
                for value in values
                if not re.fullmatch(r"-?\d+(\.\d+)?(E[+-]\d+)?", value)
            ]
    return found + [str(error) for error in OpenXmlValidator().validate(path).errors]


def claims(folder):
    """Six years of two claims each, as at every year end. One claim is large."""
    lines = ["claim,loss date,valuation date,paid,reported,salvage"]
    for year in range(2020, 2026):
        for n in (1, 2):
            size = 100_000 if (year, n) == (2022, 2) else 9_000 + 700 * (year * n % 7)
            for age in range(1, 2027 - year):
                paid = round(size * (1 - 0.5**age) + 40 * ((year + n * age) % 5))
                amounts = f"{paid},{round(0.6 * size + 0.4 * paid) + 300},{paid // 30}"
                lines.append(f"<{year}&{n}>,{year}-03-15,{year + age - 1}-12-31,{amounts}")
    (folder / "a&b ł.csv").write_text("\n".join(lines), encoding="utf-8")
    keys = {"claim": "claim", "value": "paid", "grain": "year", "basis": "cumulative"}
    return {"path": "a&b ł.csv", **keys}


def segments(triangle, year):
    why = {"reason": AWKWARD}
    common = {"triangle": triangle | {"as_of": year}, "reported": {"value": "reported"}}
    return [
        {
            "name": AWKWARD,
            **common,
            "line_of_business": 4,
            "booked": 20_000,
            "large_losses": {"threshold": 50_000},
            "recoveries": {"value": "salvage"},
            "reinsurance": {"quota_share": 0.3, "credit_quality": 2},
            "unexpired": {"unearned_premium": 9_000, "loss_ratio": 0.7},
            "premiums": {"next_year": 30_000, "last_year": 28_000},
            "selected": {2024: {"method": "chain_ladder", **why}},
            "factors": {"last": 2, **why},
            "loads": [{"name": AWKWARD, "share": 0.02, "reason": "\U0001f697" * 20_000}],
        },
        {
            "name": OTHER,
            **common,
            "line_of_business": 8,
            "currency": "PLN",
            "exclude": [{"origin": 2021, "development": 24, **why}],
        },
    ]


def spec(folder, year, **keys):
    common = {
        "name": OTHER,
        "currency": "EUR",
        "fx": {"PLN": 0.23},
        "sampler": {"draws": 500, "burn_in": 100},
        "tail": {"curve": "exponential", "extra_periods": 2},
    }
    return write_spec(folder, *segments(claims(folder), year), **(common | keys))


def test_a_close_with_every_page(tmp_path):
    keys = {"solvency": {"discount": {"rate": 0.03}, "risks": "all"}, "ifrs17": {"confidence": 0.8}}
    rjres("run", spec(tmp_path, 2024, output="last", **keys), "--workers", 1)
    keys |= {"name": AWKWARD, "previous": "last", "challengers": ["lognormal"]}
    keys["tail"] = {"curve": "average", "extra_periods": 2}
    rjres("run", spec(tmp_path, 2025, **keys), "--workers", 1)
    assert faults(tmp_path / "out/summary.xlsx") == []
    pages = openpyxl.load_workbook(tmp_path / "out/summary.xlsx", read_only=True).sheetnames
    assert set(pages) >= OPTIONAL_PAGES


@pytest.mark.parametrize(
    ("command", "options"), [("compare-tails", ()), ("backtest", ("--as-of", 2024))]
)
def test_a_comparison_and_a_backtest(tmp_path, command, options):
    plain = {"name": AWKWARD, "triangle": claims(tmp_path)}
    path = write_spec(tmp_path, plain, name=OTHER, tail={"extra_periods": 2})
    rjres(command, path, *options, "--output", tmp_path / "out", "--workers", 1)
    (workbook,) = tmp_path.glob("out/*.xlsx")
    assert faults(workbook) == []


def converted(folder, layout):
    names = ['"' + name.replace('"', '""') + '"' for name in (AWKWARD[:-4], "'=1", "7")]
    cells = [(2023, 1, 10), (2023, 2, 15), (2023, 3, 17), (2024, 1, 11), (2024, 2, 18)]
    rows = [f"{name},{o},{d},{x}" for name in names for o, d, x in [*cells, (2025, 1, 12.5)]]
    source, target = folder / "a&b ł.csv", folder / "converted.xlsx"
    source.write_text("\n".join(["line,origin,development,paid", *rows]), encoding="utf-8")
    options = ("--basis", "cumulative", "--split-by", "line", "--layout", layout)
    rjres("convert", source, target, *options)
    return target


@pytest.mark.parametrize("layout", ["wide", "long"])
def test_a_converted_triangle(tmp_path, layout):
    assert faults(converted(tmp_path, layout)) == []


@pytest.mark.parametrize(
    ("part", "sound", "planted", "fault"),
    [
        ("xl/sharedStrings.xml", "&amp;", "&", "not well-formed"),
        ("docProps/app.xml", "About", "Ab\x01out", "not well-formed"),
        (SHEET, "<sheetData>", "<pageSetup/><sheetData>", "Unexpected element"),
        (SHEET, 'orientation="landscape"', 'orientation="sideways"', "sideways"),
        (SHEET, "<v>12.5</v>", "<v>NAN</v>", "NAN is no number"),
        (SHEET, "<oddFooter>", "<oddFooter>" + 255 * "x", "too long"),
        ("xl/_rels/workbook.xml.rels", "sheet2.xml", "sheet9.xml", "sheet9"),
    ],
    ids=["ampersand", "control", "order", "attribute", "number", "footer", "missing part"],
)
def test_a_planted_fault_is_found(tmp_path, part, sound, planted, fault):
    with (
        zipfile.ZipFile(converted(tmp_path, "wide")) as source,
        zipfile.ZipFile(tmp_path / "damaged.xlsx", "w") as damaged,
    ):
        for name in source.namelist():
            text = source.read(name).decode()
            damaged.writestr(name, text.replace(sound, planted, 1) if name == part else text)
    assert fault in " ".join(faults(tmp_path / "damaged.xlsx"))
