import pytest
import yaml
from click.testing import CliRunner

from rjres.cli.main import main
from rjres.files.reader import TriangleReader
from rjres.files.source import TriangleSource
from rjres.models.registry import MODELS
from tests.files.files import CUMULATIVE, INCREMENTS, assert_amounts, long, save, wide
from tests.support import sample_increments, sample_path


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def init(*arguments, status=0):
    result = CliRunner().invoke(main, ["init", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def readings(spec):
    (segment,) = yaml.safe_load(spec.read_bytes())["segments"]
    assert "basis" in segment["triangle"]
    return TriangleReader().read(TriangleSource(**segment["triangle"]), spec.parent)


def test_the_sample(tmp_path):
    init()
    (reading,) = readings(tmp_path / "spec.yaml")
    assert_amounts(reading, sample_increments("taylor_ashe"))
    assert reading.path.read_bytes() == sample_path("taylor_ashe").read_bytes()
    assert yaml.safe_load((tmp_path / "spec.yaml").read_bytes())["challengers"] == ["odp"]
    assert " | ".join(MODELS) in (tmp_path / "spec.yaml").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["spec.yaml", "taylor_ashe_incremental.csv"])
def test_no_file_is_replaced(tmp_path, name):
    mine = save(tmp_path, "mine", name)
    assert name in init(status=2).stderr
    assert list(tmp_path.iterdir()) == [mine]
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("name", ["t.csv", "2023", "no #1, [é] $x.csv", "yes"])
def test_a_spec_in_another_folder_finds_its_triangle(tmp_path, name):
    save(tmp_path, wide(), name)
    result = init(name, "--output", "specs/a.yaml", "--year-end", "6")
    assert "taken as cumulative" in result.stderr
    assert readings(tmp_path / "specs" / "a.yaml")[0].triangle.calendar.start.month == 7


def test_of_several_tables_the_paid_one_is_taken_and_the_choice_reported(tmp_path):
    path = save(tmp_path, {"Incurred": wide(2 * CUMULATIVE), "Paid": wide()})
    assert "takes sheet: Paid" in init(path).stderr
    assert_amounts(readings(tmp_path / "spec.yaml")[0])
    assert "reported: {sheet: Incurred}" in (tmp_path / "spec.yaml").read_text(encoding="utf-8")


def test_a_table_of_segments_is_split(tmp_path):
    rows = [["line", "origin", "development", "reported", "paid"]]
    for name, factor in (("motor", 1), ("fire", 2)):
        rows += [[name, *row[:2], 3 * row[2], factor * row[2]] for row in long()[1:]]
    init(save(tmp_path, rows))
    motor, fire = readings(tmp_path / "spec.yaml")
    assert (motor.name, fire.name) == ("motor", "fire")
    assert_amounts(fire, 2 * INCREMENTS)


@pytest.mark.parametrize("arguments", [["absent.csv"], ["--sheet", "Paid"]])
def test_bad_arguments_write_nothing(tmp_path, arguments):
    init(*arguments, status=2)
    assert not list(tmp_path.iterdir())
