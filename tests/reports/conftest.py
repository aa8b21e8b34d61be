"""Two closes of a small book that uses every part of the reports."""

import openpyxl
import pytest

from tests.reports.books import write_closes
from tests.runs import figures, rjres


@pytest.fixture(scope="package")
def closed(tmp_path_factory):
    """The second close's folder, and what its command printed."""
    folder = tmp_path_factory.mktemp("closes")
    first, second = write_closes(folder)
    rjres("run", first, "--workers", 1)
    return folder / "2025", rjres("run", second, "--workers", 1, status=3)


@pytest.fixture(scope="package")
def results(closed):
    return figures(closed[0])


@pytest.fixture(scope="package")
def pack(closed):
    return openpyxl.load_workbook(closed[0] / "summary.xlsx")
