"""What was done each day and week, against what was prescribed."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from neurotrain.clinic.report.course import Course
from neurotrain.clinic.report.prescriptions import Dose, dose_of

_EMPTY_WEEKS_SHOWN = 3


@dataclass
class Day:
    minutes: float = 0.0
    contractions: int = 0
    runs: int = 0
    assessed: bool = False
    pain: bool = False


@dataclass(frozen=True)
class Totals:
    days: int
    minutes: float
    contractions: int
    days_due: int | None
    """None where no protocol was in force."""
    minutes_due: float | None
    contractions_due: float | None


@dataclass(frozen=True)
class Week:
    monday: date
    days: list[tuple[date, Day | None]]
    """A day outside the report has None."""
    totals: Totals
    count: int = 1
    """More than 1 for a long break, which is one row."""


class Adherence:
    """A protocol is in force from its first session until another's. An assessment does not displace training."""

    def __init__(self, course: Course, first: date, last: date):
        self.first, self.last = first, last
        self._days: dict[date, Day] = defaultdict(Day)
        doses: dict[str, Dose] = {}
        prescribed: list[tuple[date, Dose]] = []
        for sitting in course.sittings:
            dose = None
            if use := sitting.protocol:
                dose = doses[use.sha256] = doses.get(use.sha256) or dose_of(use)
                prescribed.append((sitting.day, dose))
            self._days[sitting.day].pain |= sitting.stopped_for_pain
            for run in sitting.runs:
                if run.total("active_s"):
                    day = self._days[run.day]
                    day.minutes += run.total("active_s") / 60
                    day.contractions += round(run.total("contractions"))
                    day.runs += 1
                    day.assessed |= bool(dose and dose.is_assessment)
        self._prescribed = [entry for entry in prescribed if not entry[1].is_assessment] or prescribed

    def dose_on(self, day: date) -> Dose | None:
        index = bisect_right(self._prescribed, day, key=lambda entry: entry[0])
        return self._prescribed[index - 1][1] if index else None

    def between(self, first: date, last: date) -> Totals:
        """Part of a week is due its share of the week's days, rounded down."""
        dates = [first + timedelta(offset) for offset in range((last - first).days + 1)]
        done = [self._days[day] for day in dates if day in self._days and self._days[day].runs]
        doses = [dose for day in dates if (dose := self.dose_on(day))]
        weight = sum(dose.days_per_week for dose in doses)
        days_due = weight // 7 if weight else None
        minutes_due = contractions_due = None
        if weight:
            minutes_due = weight // 7 * sum(dose.days_per_week * dose.minutes for dose in doses) / weight
            contractions_due = weight // 7 * sum(dose.days_per_week * dose.contractions for dose in doses) / weight
        minutes, contractions = sum(day.minutes for day in done), sum(day.contractions for day in done)
        return Totals(len(done), minutes, contractions, days_due, minutes_due, contractions_due or None)

    def totals(self) -> Totals:
        """The sum of the weeks, so that the calendar adds up to it."""
        return _summed([self._week(monday).totals for monday in self._mondays()])

    def recent(self, days: int) -> Totals:
        return self.between(max(self.first, self.last - timedelta(days - 1)), self.last)

    def weeks(self) -> list[Week]:
        rows: list[Week] = []
        empty: list[Week] = []
        for week in map(self._week, self._mondays()):
            if week.totals.days or any(day and day.pain for _date, day in week.days):
                rows += [*_folded(empty), week]
                empty = []
            else:
                empty.append(week)
        return rows + _folded(empty)

    def _mondays(self) -> list[date]:
        start = self.first - timedelta(self.first.weekday())
        return [start + timedelta(weeks=week) for week in range((self.last - start).days // 7 + 1)]

    def _week(self, monday: date) -> Week:
        dates = [monday + timedelta(offset) for offset in range(7)]
        days = [(day, self._days.get(day, Day()) if self.first <= day <= self.last else None) for day in dates]
        return Week(monday, days, self.between(max(monday, self.first), min(dates[-1], self.last)))


def _folded(empty: list[Week]) -> list[Week]:
    if len(empty) <= _EMPTY_WEEKS_SHOWN:
        return empty
    return [Week(empty[0].monday, [], _summed([week.totals for week in empty]), len(empty))]


def _summed(parts: list[Totals]) -> Totals:
    prescribed = any(part.days_due is not None for part in parts)
    return Totals(
        sum(part.days for part in parts),
        sum(part.minutes for part in parts),
        sum(part.contractions for part in parts),
        sum(part.days_due or 0 for part in parts) if prescribed else None,
        sum(part.minutes_due or 0 for part in parts) if prescribed else None,
        sum(part.contractions_due or 0 for part in parts) or None,
    )
