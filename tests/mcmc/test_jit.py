import os
import shutil
import subprocess
import sys

from tests.support import ROOT

KERNEL = """
from rjres.mcmc.jit import kernel
from rjres.rates import RATE

@kernel
def rate():
    return RATE
"""


def test_an_upgrade_that_changes_only_an_imported_constant_recompiles(tmp_path):
    package = shutil.copytree(ROOT / "rjres", tmp_path / "rjres")
    (package / "uses_rate.py").write_text(KERNEL, encoding="utf-8")
    env = os.environ | {"RJRES_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-B", "-c", "from rjres.uses_rate import rate; print(rate())"]
    for value in ("0.25", "0.75"):
        (package / "rates.py").write_text(f"RATE = {value}\n", encoding="utf-8")
        printed = subprocess.check_output(command, cwd=tmp_path, env=env, text=True)
        assert printed.strip() == value
    assert list((tmp_path / "cache").rglob("*.nbc"))
