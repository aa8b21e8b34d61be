"""What rjres/models/track_record.json is to hold, from the stored scores."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from rjres.models.track_record import (
    EARLIER,
    LATER,
    Accuracy,
    OneYearRecord,
    TailRecord,
    TrackRecord,
)
from rjres.results.backtest import ALL
from validation.figures.later import find, telling_groups
from validation.figures.scores import Score, scores


def track_record_rows() -> dict[str, list[dict[str, Any]]]:
    """The stable books of 1997 and the later valuations, each as a whole, and `Accuracy`."""
    records = {
        "run_off": [
            TrackRecord(
                model=s["method"],
                triangles=fitted,
                inside_90=s["total"]["inside_90"],
                above_995=s["total"]["above_995"],
                below_005=s["total"]["below_005"],
                reported=s["reported"],
                valued=valued,
            )
            for s, fitted, valued in _whole("run-off")
        ],
        "one_year": [
            OneYearRecord(
                model=s["method"],
                triangles=fitted,
                above_995=s["breaches"],
                inside_50=s["loss"] and s["loss"]["inside_50"],
                inside_90=s["loss"] and s["loss"]["inside_90"],
                capital_share=s["capital_share"],
                reported=s["reported"] and not s["on"],
                valued=valued,
            )
            for s, fitted, valued in _whole("one-year")
        ],
        "tail": [
            TailRecord(
                model=s["method"],
                choice=s["choice"],
                triangles=fitted,
                ratio=s["ratio"],
                error=s["mean_absolute_error"],
                reported=s["reported"],
                benchmark=s["benchmark"],
            )
            for s, fitted, _ in _whole("tail")
        ],
        "accuracy": [_accuracy(group, title) for group, title in telling_groups().items()],
    }
    return {test: list(map(asdict, rows)) for test, rows in records.items()}


def _whole(test: str) -> Iterator[tuple[Score, int, str]]:
    """Each method's score, its number of fits, and when they were valued.

    The standard formula is taken once: on `dynamic`'s reserves in the later valuations.
    """
    for panel, valued, on in (("stable", EARLIER, None), ("later", LATER, "dynamic")):
        for s in scores(test, panel):
            if s["group"] == ALL and s["on"] in (None, on) and s["segments"] > s["failed"]:
                yield s, s["segments"] - s["failed"], valued


def _accuracy(group: str, title: str) -> Accuracy:
    own, run_off = find("accuracy", "dynamic", group), find("run-off", "dynamic", group)
    return Accuracy(
        group=title,
        valuations=run_off["segments"],
        error=own["error"],
        chain_ladder_error=find("accuracy", "chain_ladder", group)["error"],
        booked_error=find("accuracy", "booked", group)["error"],
        ratio=own["ratio"],
        inside_90=run_off["total"]["inside_90"],
        above_995=run_off["total"]["above_995"],
    )
