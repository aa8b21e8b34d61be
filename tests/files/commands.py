"""A file as the real commands read it."""

import csv
import re

import numpy as np
import yaml

from tests.files.files import NAN, save
from tests.runs import rjres

PAID = np.array(
    [
        [410, 930, 1270, 1440, 1510, 1530],
        [450, 1010, 1330, 1560, 1640, NAN],
        [380, 890, 1260, 1410, NAN, NAN],
        [520, 1120, 1550, NAN, NAN, NAN],
        [560, 1240, NAN, NAN, NAN, NAN],
        [610, NAN, NAN, NAN, NAN, NAN],
    ]
)
PAYMENTS = np.diff(PAID, prepend=0)
REPORTED = PAID + np.array([900, 560, 300, 140, 50, 20])
ORIGINS = tuple(range(2019, 2025))
PREMIUMS = (2500, 2600, 2400, 3100, 3300, 3700)


class Converted:
    """What `rjres convert` writes, as cumulative amounts, and what it says."""

    def __init__(self, folder, content, *options):
        path = content if hasattr(content, "suffix") else save(folder, content)
        self.said = rjres("convert", path, folder / "o.csv", "--to", "cumulative", *options).output
        with (folder / "o.csv").open(encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        cells = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])
        first = int(header[1] == "premium")
        self.origins, self.developments = [row[0] for row in rows], header[1 + first :]
        self.amounts, self.premiums = cells[:, first:], cells[:, :first].ravel().tolist()

    def holds(self, expected=PAID):
        np.testing.assert_allclose(self.amounts, expected, rtol=1e-12, strict=True)
        return self


def refused(folder, content, *options):
    """The message with which `rjres convert` exits 2."""
    path = content if hasattr(content, "suffix") else save(folder, content)
    return rjres("convert", path, folder / "o.csv", *options, status=2).output


def initialised(folder, content, *options):
    """The segment of the spec that `rjres init` writes."""
    rjres("init", save(folder, content), "--output", folder / "spec.yaml", *options)
    return yaml.safe_load((folder / "spec.yaml").read_text(encoding="utf-8"))["segments"][0]


def checked(folder, content, valuation_date=None, **keys):
    """What `rjres check` prints, with single spaces."""
    triangle = {"path": save(folder, content).name, "basis": "cumulative", **keys}
    spec = {"segments": [{"name": "s", "triangle": triangle}]}
    if valuation_date:
        spec["valuation_date"] = valuation_date
    (folder / "spec.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")
    return re.sub(r"\s+", " ", rjres("check", folder / "spec.yaml").output)


def beside(*blocks, gap=1):
    """Blocks of rows side by side, with their first rows level."""
    rows = [[] for _ in range(max(map(len, blocks)))]
    for block in blocks:
        width = max(map(len, block)) + gap
        for n, row in enumerate(rows):
            own = list(block[n]) if n < len(block) else []
            row += own + [None] * (width - len(own))
    return rows
