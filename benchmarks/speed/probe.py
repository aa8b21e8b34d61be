"""Times one segment of each spec in whichever release of rjres is first on the path.

    python -P probe.py fit|segment SPEC ...

`fit` is the main model from its set-up to its diagnostics, with every cell drawn. `segment` adds
the benchmarks and the solvency figures. Beside each spec it leaves the CPU time and the draws,
which for `segment` are the sums of the cells.
"""

import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from rjres.fitting.fit import fit_model
from rjres.runner.plan import plan_run

if find_spec("rjres.close"):
    from rjres.close.segment import close_main_model as run_segment
else:
    from rjres.runner.segment import run_main_model as run_segment


def measure(stage: str, spec: Path) -> None:
    (job,) = plan_run(spec).jobs
    started = time.process_time()
    found = fit_model(job.task(job.model)) if stage == "fit" else run_segment(job)
    figures = {"seconds": time.process_time() - started, "status": found.result.status}
    if stage == "fit":
        figures["reserve"] = found.sample.by_chain(found.sample.pooled.reserve)
    else:
        figures |= fit_model(job.task(job.model)).sample.pooled.cells._asdict()
    np.savez(spec.with_suffix(".npz"), **figures)


if __name__ == "__main__":
    for name in sys.argv[2:]:
        measure(sys.argv[1], Path(name))
