"""Dates, settings and tools as the report words them."""

from collections.abc import Mapping
from datetime import date

from pydantic.fields import FieldInfo

from neurotrain.clinic.runs import StoredRun
from neurotrain.i18n import _
from neurotrain.session.settings import extra
from neurotrain.session.tools import all_tools


def day(when: date, year: bool = False) -> str:
    month = _("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split()[when.month - 1]
    return f"{when.day}\u00a0{month}" + (f"\u00a0{when.year}" if year else "")


def weekdays() -> list[str]:
    return _("Mon Tue Wed Thu Fri Sat Sun").split()


def percent(share: float) -> str:
    return f"{100 * share:.0f}\u00a0%"


def fatigue(run: StoredRun) -> str:
    """A censored time is only a lower bound."""
    bound = "" if run.record.measures.get("fatigue_reached") else ">\u00a0"
    return f"{bound}{run.total('fatigue_time_s'):.0f}\u00a0s"


def limit(run: StoredRun, measure: str) -> str:
    """A test that ended before a step was failed gives only a bound."""
    value, by_speed = run.number(measure), measure == "admissible_speed"
    if value is None:
        return "–"
    bound = "" if run.record.measures.get("limit_found", True) else "≥\u00a0" if by_speed else "≤\u00a0"
    return bound + (f"{value:.2f}" if by_speed else percent(value))


def slopes(run: StoredRun) -> str:
    """Each muscle's slope of median frequency, with its standard error."""
    names = [f"muscle{muscle}_frequency_slope" for muscle in (1, 2)]
    known = [(run.number(f"{name}_hz_per_s"), run.total(f"{name}_se")) for name in names]
    return "; ".join(f"{slope:.3f} ± {error:.3f}" for slope, error in known if slope is not None) or "–"


def tool_title(name: str) -> str:
    return _(all_tools()[name].title) if name in all_tools() else name


def fields_of(tool: str) -> Mapping[str, FieldInfo]:
    return all_tools()[tool].settings.model_fields if tool in all_tools() else {}


def setting_title(fields: Mapping[str, FieldInfo], key: str) -> str:
    return _(fields[key].title or key) if key in fields else key


def setting_value(fields: Mapping[str, FieldInfo], key: str, value: object) -> str:
    """Stored values may come from another release, so the field need neither exist nor fit."""
    labels, unit = (extra(fields[key], name) if key in fields else None for name in ("labels", "unit"))
    if isinstance(value, bool):
        return _("On") if value else _("Off")
    if isinstance(value, int | str) and value in (labels or {}):
        return _(dict(labels or {})[value])
    if isinstance(value, int | float) and abs(value) < 1e12:
        return f"{100 * value:.4g}\u00a0%" if unit == "share" else f"{value:g}\u00a0{_(unit or '')}".strip()
    return "–" if value in (None, "") else str(value)
