"""A made-up claim list, with the types that a database gives, and a spec's jobs on it."""

import csv
import json
from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np

from rjres.runner.plan import plan_run
from rjres.runner.store.jobs import job_json

HEADINGS = ("claim", "line", "loss_date", "payment_date", "paid", "incurred")
KEYS = {"basis": "incremental", "value": "paid", "grain": "year", "split_by": "line"}


def ledger():
    """Claim numbers that differ past a float's digits, amounts such as 1.234, and some nulls."""
    rng, rows = np.random.default_rng(3), []
    for claim in range(400):
        loss = date(2019, 1, 1) + timedelta(days=claim * 2189 // 400)
        for delay in np.sort(rng.exponential(400, 3)):
            day = datetime(loss.year, loss.month, loss.day, 9, 30) + timedelta(days=int(delay))
            paid = Decimal(int(rng.integers(1_000, 900_000))) / 1000
            if day.year < 2025:
                amounts = (None, None) if len(rows) % 97 == 5 else (paid, paid + 7)
                rows.append((10**17 + claim, ("fire", "motor, 5%")[claim % 2], loss, day, *amounts))
    return rows


def write_csv(path):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([HEADINGS, *ledger()])
    return {"path": str(path), **KEYS}


def paid_by_line():
    return {
        line: float(sum(row[4] or 0 for row in ledger() if row[1] == line))
        for line in ("fire", "motor, 5%")
    }


def data_of(spec):
    """Each segment's triangles, as a run would store them."""
    jobs = {job.name: json.loads(job_json(job)) for job in plan_run(spec).jobs}
    return {
        name: [job[key] | {"source": None} for key in ("triangle", "reported")]
        for name, job in jobs.items()
    }
