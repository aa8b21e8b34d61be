import pytest

from tests.examples.files import write_files
from tests.examples.specs import BASE, write
from tests.runs import rjres


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The examples' input files, and the run of a year before."""
    folder = tmp_path_factory.mktemp("examples")
    write_files(folder)
    write_files(folder / "larger", grown=1.1)
    write_files(folder / "smaller", grown=0.5)
    last_close = BASE | {"output": "last_close", "triangle.as_of": 2024, "sampler.draws": 2000}
    rjres("run", write(folder, last_close), "--workers", 1)
    return folder
