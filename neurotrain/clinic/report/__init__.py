"""The progress report: one self-contained, printable page a participant."""

from datetime import date, timedelta
from pathlib import Path

from neurotrain.clinic.protocol_files import find_protocol
from neurotrain.clinic.report import charts, wording
from neurotrain.clinic.report.adherence import Adherence
from neurotrain.clinic.report.attention import attention_lines
from neurotrain.clinic.report.course import Course, read_courses
from neurotrain.clinic.report.outcomes import fatigue_runs, limit_runs, success_by_tool
from neurotrain.clinic.report.prescriptions import protocol_changes
from neurotrain.clinic.runs import close_open_runs, find_participant, without_root
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.pages import write_page
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Profile
from neurotrain.recording.records import ProtocolUse


def write_report(
    dataset: Dataset, participant: str, path: Path, *, weeks: int | None = None, today: date | None = None
) -> list[str]:
    """Write the page in the language in use. Returns a message for each file that could not be read."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(_("The report is a web page, so its name must end in .html, unlike {path}.").format(path=path))
    code, today = find_participant(dataset, participant), today or date.today()
    damaged = close_open_runs(dataset, code)
    courses, assigned = read_courses(dataset, code, damaged), _assigned(dataset, code, damaged)
    since = today - timedelta(days=today.weekday(), weeks=weeks - 1) if weeks else date.min
    write_page(
        path,
        "progress.html",
        participant=code,
        today=today,
        assigned=assigned,
        parts=[_part(course, since, today, assigned) for course in courses],
        damaged=without_root(dataset, damaged),
        words=wording,
    )
    return damaged


def _assigned(dataset: Dataset, code: str, damaged: list[str]) -> ProtocolUse | None:
    try:
        name = Profile.load(dataset.profile_path(code)).protocol if dataset.profile_path(code).exists() else ""
        return find_protocol(name, dataset).use() if name else None
    except InputError as error:
        damaged.append(str(error))
        return None


def _part(whole: Course, since: date, today: date, assigned: ProtocolUse | None) -> dict[str, object]:
    course = whole.since(since)
    adherence = Adherence(whole, max(since, whole.sittings[0].day), max(today, whole.sittings[-1].day))
    changes = [change for change in protocol_changes(whole) if change.day >= since]
    span = charts.Span.of(course, [change.day for change in changes if change.marks_charts])
    fatigue = fatigue_runs(course)
    return {
        "simulated": whole.simulated,
        "course": course,
        "attention": attention_lines(whole, adherence, assigned),
        "adherence": adherence,
        "tools": [(tool, charts.success(tool, span)) for tool in success_by_tool(course)],
        "limits": limit_runs(course),
        "fatigue": fatigue,
        "fatigue_chart": charts.fatigue(fatigue, span),
        "frequency_chart": charts.frequency_slopes(course, span),
        "signal_chart": charts.signal_quality(course, span),
        "ratings_chart": charts.ratings(course, span),
        "changes": changes,
    }
