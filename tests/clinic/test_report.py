import html
import re
from datetime import date, timedelta

import pytest

from neurotrain.clinic import history
from neurotrain.clinic.report import write_report
from neurotrain.clinic.report.adherence import Adherence
from neurotrain.clinic.report.attention import attention_lines
from neurotrain.clinic.report.course import read_courses
from neurotrain.clinic.report.prescriptions import protocol_changes
from neurotrain.clinic.verify import verify_dataset
from neurotrain.errors import InputError
from neurotrain.recording.dataset import Dataset
from support.clinic import MONDAY, edit, fatigued, prescription, store_run

HOME, TEST = prescription(), prescription("Test", 1, mode="fatigue")


def course_in(root):
    return read_courses(Dataset(root), "P01", [])[0]


def adherence_in(root, today):
    return Adherence(course_in(root), MONDAY, MONDAY + timedelta(today))


def words_of(path):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", path.read_text(encoding="utf-8"))).split())


def report(root, today, **options):
    write_report(Dataset(root), "P01", root / "r.html", today=MONDAY + timedelta(today), **options)
    return words_of(root / "r.html")


def test_a_played_report_is_labelled_self_contained_and_translated(played, cli, tmp_path):
    out = tmp_path / "report.html"
    assert cli("report", "--data", played.root, "--out", out).code == 0
    page = out.read_text(encoding="utf-8")
    assert "Simulated" in page and "Strong effort (µV)" in page
    assert all(target.startswith("#") for target in re.findall(r'(?:href|src)="([^"]*)', page))
    assert cli("report", "--data", played.root, "--out", out, "--language", "es").code == 0
    assert "Progreso de P01" in words_of(out) and "Tasa de aciertos" in words_of(out)


def test_with_several_participants_one_must_be_named(played, cli, tmp_path):
    played.add_participant("P02")
    outcome = cli("report", "--data", played.root, "--out", tmp_path / "r.html")
    assert (outcome.code, "P01, P02" in outcome.err) == (2, True)
    assert cli("report", "--data", played.root, "--out", tmp_path / "r.html", "--participant", "p02").code == 0
    assert "no sessions yet" in words_of(tmp_path / "r.html")


def test_days_and_minutes_stand_against_the_prescription(tmp_path):
    for day, protocol in [(0, HOME), (0, HOME), (2, HOME), (11, TEST)]:
        store_run(tmp_path, day, protocol=protocol)
    weeks = [week.totals for week in adherence_in(tmp_path, 16).weeks()]
    assert [(w.days, w.days_due, w.minutes, w.minutes_due) for w in weeks] == [
        (2, 5, 15, 25),
        (1, 5, 5, 25),
        (0, 2, 0, 10),
    ]
    assert (weeks[0].contractions, weeks[0].contractions_due) == (150, None)


def test_a_protocols_own_goals_are_what_is_due(tmp_path):
    store_run(tmp_path, 0, protocol=HOME.model_copy(update={"minutes_per_day": 4, "contractions_per_day": 60}))
    totals = adherence_in(tmp_path, 6).totals()
    assert (totals.minutes_due, totals.contractions_due) == (20, 300)


def test_a_long_break_is_one_row(tmp_path):
    store_run(tmp_path, 0, protocol=HOME)
    assert [(week.count, week.totals.days_due) for week in adherence_in(tmp_path, 363).weeks()] == [(1, 5), (51, 255)]


def test_protocols_that_take_turns_are_no_change_and_a_change_names_its_values(tmp_path):
    for day, protocol in enumerate([HOME, TEST, HOME, TEST, prescription(days_per_week=3, paddle_length=0.2)]):
        store_run(tmp_path, day, protocol=protocol)
    changes = protocol_changes(course_in(tmp_path))
    assert [change.protocol.name for change in changes] == ["Home", "Test", "Home"]
    assert changes[-1].lines == ["Days a week: 5 → 3", "Step 1, Myo-Pong. Paddle length: 28\xa0% → 20\xa0%"]


@pytest.mark.parametrize(
    ("last", "today", "said"),
    [
        ({}, 6, None),
        ({"hits": (27, 40)}, 6, None),
        ({"hits": (10, 40), "protocol": prescription(ball_speed=1.0)}, 6, None),
        ({"measures": fatigued(40, reached=False)}, 6, None),
        ({"session": {"pain_rating": 6}}, 6, "Pain was rated 6"),
        ({"ending": "pain"}, 6, "Stopped for pain on 6\xa0Mar"),
        ({}, 15, "No session for 11 days"),
        ({"hits": (10, 40)}, 6, "success fell from 75\xa0% to 25\xa0%"),
        ({"hits": (40, 40), "protocol": prescription(pace="adaptive")}, 6, "too easy"),
        ({"measures": fatigued(40)}, 6, "Fatigue came sooner"),
        ({"kind": "capture", "tool": "calibration", "measures": {"usable": False}}, 6, "was not usable"),
        ({"gap_s": 90.0, "duration_s": 300.0}, 6, "Gaps in the signal"),
        ({"interrupted": True}, 6, "cut short"),
    ],
)
def test_what_needs_attention_is_said_and_nothing_else(tmp_path, last, today, said):
    for day in range(4):
        store_run(tmp_path, day, protocol=HOME, measures=fatigued(200))
    store_run(tmp_path, 4, **{"protocol": HOME, **last})
    lines = attention_lines(course_in(tmp_path), adherence_in(tmp_path, today), HOME.use())
    assert [said in line for line in lines] == ([True] if said else [])


def test_missed_days_and_an_unused_protocol_need_attention(tmp_path):
    for day in (0, 5, 12):
        store_run(tmp_path, day, protocol=HOME)
    missed, unused = attention_lines(course_in(tmp_path), adherence_in(tmp_path, 13), prescription("New", 2).use())
    assert "3 of 10 prescribed days" in missed and "“New”" in unused


def test_simulated_runs_never_count_toward_a_real_course_and_censoring_shows(tmp_path):
    store_run(tmp_path, 0, protocol=HOME, measures=fatigued(120, reached=False))
    store_run(tmp_path, 1, protocol=HOME, simulated=True, measures=fatigued(33))
    real, simulated = report(tmp_path, 6).split("Simulated sessions Simulated")
    assert "1 of 5 Days trained" in real and "> 120 s" in real
    assert "33 s" in simulated and "33 s" not in real


def test_typed_text_stays_text_and_damage_is_named(tmp_path):
    name = "<img src=x> & $\\frac{$ {0}"
    store_run(tmp_path, 0, protocol=prescription(name), tool="darts")
    edit(damaged := store_run(tmp_path, 1), lambda record: record.update(started="0001-01-01T00:00:00"))
    words = report(tmp_path, 6)
    assert name in words and damaged.name in words
    assert "<img" not in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_report_of_the_last_weeks_may_be_empty(tmp_path):
    store_run(tmp_path, 0, protocol=HOME)
    words = report(tmp_path, 34, weeks=2)
    assert "0 of 10 Days trained" in words and "No session for 34 days" in words


def test_a_simulated_history_is_really_played_in_the_past(tmp_path, monkeypatch):
    brief = {"duration_s": 5}
    monkeypatch.setattr(history, "_FIRST_TRAINING", history._FIRST_TRAINING | brief)
    monkeypatch.setattr(history, "_LATER_TRAINING", history._LATER_TRAINING | brief)
    monkeypatch.setattr(history, "_ASSESSMENT", history._ASSESSMENT | brief)
    history.simulate_history(Dataset(tmp_path), "P01", 1, seed=3, source="sim:weak")
    course = course_in(tmp_path)
    assert course.simulated and all(date.today() - timedelta(7) <= s.day < date.today() for s in course.sittings)
    assert all(sitting.effort is not None for sitting in course.sittings)
    assert {sitting.protocol.name for sitting in course.sittings} == {"Short home session", "Short assessment"}
    assert verify_dataset(Dataset(tmp_path)).counts["verified"] == len(course.sittings) >= 2


@pytest.mark.parametrize(("weeks", "source"), [(0, "sim"), (53, "sim"), (1, "keys")])
def test_an_impossible_history_writes_nothing(tmp_path, weeks, source):
    with pytest.raises(InputError):
        history.simulate_history(Dataset(tmp_path), "P01", weeks, source=source)
    assert not any(tmp_path.iterdir())
