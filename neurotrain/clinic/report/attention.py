"""The few plain lines on top of the report. The thresholds are this project's own, and are listed in docs/trials.md."""

from collections.abc import Iterator
from datetime import timedelta
from statistics import median

from neurotrain.clinic.report import wording
from neurotrain.clinic.report.adherence import Adherence
from neurotrain.clinic.report.course import Course
from neurotrain.clinic.report.outcomes import Rate, by_condition, fatigue_runs, success_by_tool
from neurotrain.i18n import _, ngettext
from neurotrain.recording.records import ProtocolUse

RECENT_DAYS = 14
_PAIN, _HARD_EFFORT = 4, 8
_LEAST_ADHERENCE, _SHORTER_FATIGUE, _OFF_TARGET, _MOST_LOST = 0.75, 0.75, 0.1, 0.05
_SNR_FALL_DB = 6.0


def attention_lines(course: Course, adherence: Adherence, assigned: ProtocolUse | None) -> list[str]:
    """The most urgent first. Absence is judged up to today; all else on the two weeks up to the last session."""
    recent = course.since(course.sittings[-1].day - timedelta(RECENT_DAYS - 1))
    return [
        *_pain_and_effort(recent),
        *_absence(course, adherence, assigned),
        *_performance(course, recent),
        *_signal(course, recent),
        *_records(course, recent),
    ]


def _pain_and_effort(recent: Course) -> Iterator[str]:
    if stopped := dict.fromkeys(wording.day(sitting.day) for sitting in recent.sittings if sitting.stopped_for_pain):
        yield _("Stopped for pain on {days}.").format(days=", ".join(stopped))
    worst = max(reversed(recent.sittings), key=lambda sitting: sitting.pain or 0)
    if (worst.pain or 0) >= _PAIN:
        yield _("Pain was rated {rating} of 10 on {day}.").format(rating=worst.pain, day=wording.day(worst.day))
    efforts = [sitting.effort for sitting in recent.sittings if sitting.effort is not None][-3:]
    if sum(effort >= _HARD_EFFORT for effort in efforts) >= 2:
        yield _("The latest sessions felt very hard: effort {ratings} of 10.").format(
            ratings=", ".join(map(str, efforts))
        )


def _absence(course: Course, adherence: Adherence, assigned: ProtocolUse | None) -> Iterator[str]:
    last, dose = course.sittings[-1].day, adherence.dose_on(adherence.last)
    away, done = (adherence.last - last).days, adherence.recent(RECENT_DAYS)
    # A week's free days may all come together, and two more are allowed for.
    if away > 9 - (dose.days_per_week if dose else 1):
        yield _("No session for {count} days, since {day}.").format(count=away, day=wording.day(last, year=away > 300))
    elif done.days_due and done.days < _LEAST_ADHERENCE * done.days_due:
        message = _("Trained on {done} of {due} prescribed days in the last two weeks.")
        yield message.format(done=done.days, due=done.days_due)
    if assigned and all(not s.protocol or s.protocol.sha256 != assigned.sha256 for s in course.sittings):
        yield _("No session has yet used the assigned protocol “{name}” as it now stands.").format(
            name=_(assigned.name)
        )


def _performance(course: Course, recent: Course) -> Iterator[str]:
    start = recent.sittings[0].day
    for tool in success_by_tool(course):
        for condition in tool.conditions:
            *earlier, latest = condition.days
            if latest.day < start:
                continue
            if condition.adaptive:
                yield from _off_target(tool.title, Rate([run for day in condition.days[-3:] for run in day.runs]))
            elif earlier:
                usual = Rate([run for day in earlier[-3:] for run in day.runs])
                if latest.interval[1] < usual.interval[0]:
                    yield _("{tool}: success fell from {before} to {now} on {day}, at the same difficulty.").format(
                        tool=tool.title,
                        before=wording.percent(usual.share),
                        now=wording.percent(latest.share),
                        day=wording.day(latest.day),
                    )
    for runs in by_condition(fatigue_runs(course)).values():
        if len(runs) > 1 and runs[-1].day >= start and runs[-1].record.measures.get("fatigue_reached"):
            before, now = runs[-2:]
            if now.total("fatigue_time_s") < _SHORTER_FATIGUE * before.total("fatigue_time_s"):
                message = _("Fatigue came sooner on {day}: after {now}, against {before} the time before.")
                yield message.format(day=wording.day(now.day), now=wording.fatigue(now), before=wording.fatigue(before))


def _off_target(title: str, rate: Rate) -> Iterator[str]:
    target, (low, high) = rate.runs[-1].record.settings.get("target_success"), rate.interval
    if isinstance(target, float) and abs(rate.share - target) > _OFF_TARGET and not low <= target <= high:
        if rate.share > target:
            message = _("{tool}: success is {now}, above the target of {target}. The limits may be too easy.")
        else:
            message = _("{tool}: success is {now}, below the target of {target}. The limits may be too hard.")
        yield message.format(tool=title, now=wording.percent(rate.share), target=wording.percent(target))


def _signal(course: Course, recent: Course) -> Iterator[str]:
    judged = [run for run in recent.calibrations if run.record.measures.get("usable") is not None]
    if judged and not judged[-1].record.measures["usable"]:
        yield _("The last calibration, on {day}, was not usable.").format(day=wording.day(judged[-1].day))
    for muscle in (1, 2):
        measure = f"muscle{muscle}_snr_db"
        runs = [run for run in course.calibrations if run.number(measure) is not None][-6:]
        if len(runs) >= 3 and runs[-1].day >= recent.sittings[0].day:
            usual, now = median(run.total(measure) for run in runs[:-1]), runs[-1].total(measure)
            if now <= usual - _SNR_FALL_DB:
                message = _(
                    "The signal of muscle {muscle} fell from {before} to {now} dB above rest. Check the sensor."
                )
                yield message.format(muscle=muscle, before=round(usual), now=round(now))
    lost, recorded = (sum(getattr(run.record, key) for run in recent.results) for key in ("gap_s", "duration_s"))
    if recorded > 0 and lost > _MOST_LOST * recorded:
        yield _("Gaps in the signal took {minutes} min in the latest sessions. Check the sensors and cables.").format(
            minutes=f"{lost / 60:.1f}"
        )


def _records(course: Course, recent: Course) -> Iterator[str]:
    if count := sum(run.record.interrupted for run in recent.runs):
        message = ngettext(
            "{count} recent run was cut short by a fault.", "{count} recent runs were cut short by a fault.", count
        )
        yield message.format(count=count)
    if not all(sitting.intact for sitting in course.sittings):
        yield _("Some results were edited after they were stored. Verify the records.")
