import json

import pytest
import yaml

from rjres.spec.document import read_document


def read(folder, text):
    (folder / "spec.yaml").write_text(text, encoding="utf-8")
    return read_document(folder / "spec.yaml").data


@pytest.mark.parametrize(
    "path", [r"data\new.csv", r"\\server\x1234\a.csv", r"data\u2024.csv", r"C:\xe2\łódź.csv"]
)
def test_a_typed_backslash_stays_between_double_quotes(tmp_path, path):
    assert read(tmp_path, f'path: "{path}"') == {"path": path}


@pytest.mark.parametrize("path", ["Łódź.csv", r"C:\Users\Müller\new – 2025.csv"])
def test_the_escapes_of_a_program_that_wrote_the_spec_are_read(tmp_path, path):
    assert read(tmp_path, yaml.safe_dump({"output": path})) == {"output": path}
    assert read(tmp_path, f"output: {json.dumps(path)}") == {"output": path}
