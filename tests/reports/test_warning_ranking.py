"""Warnings are merged and ranked, and the terminal gives them in that order."""

from rjres.cautions import Caution, as_note, warned
from rjres.reports.terminal import print_warnings
from rjres.reports.totals import Close
from rjres.reports.warning_ranking import concerns
from rjres.results.adjustments import ExchangeRate
from rjres.results.run import ModelResult, RunResult, SegmentResult


def segment(name, *warnings, rival=(), **keys):
    challenger = warned(ModelResult(status="ok", model="dynamic"), *rival)
    keys = {"status": "ok", "currency": "EUR", "challengers": (challenger,), **keys}
    return warned(SegmentResult(name=name, model="odp", **keys), *warnings)


def run_of(*segments):
    return RunResult(segments=segments, currency="EUR")


def tail(amount):
    return Caution(f"The tail would add {amount}.", "tail", amount)


def test_the_gravest_come_first_then_the_largest_then_challengers_and_notes():
    run = run_of(
        segment(
            "a", as_note("A note."), "Unranked.", tail(10), rival=(Caution("Its own.", "x", 9e9),)
        ),
        segment("b", Caution("An outlier.", "outlier", 25), tail(20)),
        segment("c", Caution("Short chains.", "not_converged")),
        segment("d", status="failed", error="No data."),
    )
    assert [(c.wordings[0].text, c.amount) for c in concerns(Close(run))] == [
        ("Not fitted. No data.", None),
        ("Short chains.", None),
        ("The tail would add 20.", 30),
        ("An outlier.", 25),
        ("Unranked.", None),
        ("Its own.", 9e9),
        ("A note.", None),
    ]


def test_one_text_from_many_segments_and_models_is_said_once():
    note = as_note("It has one curve.")
    (found,) = concerns(Close(run_of(*(segment(name, note, rival=(note,)) for name in "abcde"))))
    assert found.in_brief == "a, b and 3 more (also dynamic): It has one curve."


def test_texts_that_differ_only_in_numbers_are_of_one_kind():
    (found,) = concerns(
        Close(run_of(segment("a", "3 cells, 1,200.5."), segment("b", "12 cells, -7.")))
    )
    assert found.in_brief == "a: 3 cells, 1,200.5. Likewise b."


def test_different_faults_under_one_topic_are_not_called_repeats():
    texts = "The case reserves are negative.", "The two triangles do not line up."
    run = run_of(*(segment(text[4:7], Caution(text, "reported", 5)) for text in texts))
    assert tuple(concern.wordings[0].text for concern in concerns(Close(run))) == texts


def test_a_challengers_repeat_is_not_added_and_other_currencies_are_converted():
    run = run_of(
        segment("a", tail(100), rival=(tail(70),)),
        segment("b", tail(1000), currency="PLN", fx=ExchangeRate("EUR", 0.25)),
        segment("c", tail(5000), currency="JPY"),
    )
    (found,) = concerns(Close(run))
    assert found.amount == 100 + 250
    assert [each.where for each in found.wordings] == ["b, in PLN", "a (also dynamic)", "c"]


def test_the_terminal_gives_the_same_order(capsys):
    first = segment("a", as_note("A note."), tail(10), rival=("Its own.",))
    print_warnings(Close(run_of(first, segment("b", tail(20)))))
    assert capsys.readouterr().err.splitlines() == [
        "Warning: b: The tail would add 20. Likewise a (10). At stake: 30 (EUR).",
        "Warning: a (dynamic): Its own.",
        "Note: a: A note.",
    ]
