from rjres.reports.triangles.summary import facts_of
from rjres.triangle.exclusions import Exclusion, exclude
from tests.files.files import read, wide
from tests.support import sample_increments


def test_the_facts_of_a_triangle(tmp_path):
    values = sample_increments("taylor_ashe")
    values[0, 8], values[1, 8], values[2, 4] = 0, -425_046, 7_508_160
    rows = wide(values, range(2001, 2011), range(9, 129, 12))
    triangle = read(tmp_path, rows, basis="incremental").triangle
    facts = dict(facts_of(exclude(triangle, [Exclusion(origin=2005, development=21)])))
    assert facts.pop("Outlying cells").startswith("1: 2003 at 57 (7,508,160, fitted ")
    assert facts == {
        "Shape": "10 origins × 10 development periods, 55 observed cells",
        "Origins": "2001 to 2010",
        "Development": "9 to 117",
        "Grain": "origin years, development years, first valued at 9 months",
        "Valuation date": "2010-09-30",
        "Latest diagonal": f"{34_358_090 - 227_229 - 2 * 425_046 + 9 * 750_816:,} in total",
        "Zeros": "1: 2001 at 105",
        "Negatives": "1: 2002 at 105",
        "Exclusions": "1: 2005 at 21",
    }
