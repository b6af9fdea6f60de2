"""The cohort summary beside a trial table. Its unit is the participant, never the run."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from neurotrain.clinic.dictionary import Row
from neurotrain.pages import SERIES_COLOURS, as_svg, chart, write_page

if TYPE_CHECKING:
    from neurotrain.clinic.table import Export

Floats = NDArray[np.float64]
_Z = 1.959963984540054


@dataclass(frozen=True)
class Survival:
    """A Kaplan-Meier estimate: from each of `times` on, the `share` not yet fatigued, within `low` and `high`."""

    seconds: Floats
    reached: NDArray[np.bool_]
    times: Floats
    share: Floats
    low: Floats
    high: Floats

    def half_time(self, curve: Floats) -> float | None:
        """When a curve first comes down to a half: the median, or one end of its interval."""
        below = self.times[curve <= 0.5 + 1e-12]
        return float(below[0]) if len(below) else None

    def at_risk(self, seconds: float) -> int:
        return int((self.seconds >= seconds).sum())


def kaplan_meier(seconds: Sequence[float], reached: Sequence[bool]) -> Survival:
    """With Greenwood's 95% interval on the log-log scale, which is undefined (NaN) at shares of 0 and 1."""
    # scipy.stats has this too, and a test compares with it; loading it would take a fifth of an export's time.
    ends, events = np.asarray(seconds, float), np.asarray(reached, bool)
    times, place, leaving = np.unique(ends, return_inverse=True, return_counts=True)
    fatigued, at_risk = np.bincount(place, events), len(ends) - np.cumsum(leaving) + leaving
    share = np.cumprod(1 - fatigued / at_risk)
    with np.errstate(divide="ignore", invalid="ignore"):
        error = np.sqrt(np.cumsum(fatigued / (at_risk * (at_risk - fatigued)))) / -np.log(share)
        low, high = (np.where(np.isnan(error), np.nan, share ** np.exp(z * error)) for z in (_Z, -_Z))
    return Survival(ends, events, times, share, low, high)


def fatigue_curves(rows: Sequence[Row]) -> dict[str, Survival]:
    """One run a participant in each curve: their first with a fatigue time, and the latest of those who have more."""
    measured = _by(_with_fatigue_time(rows), "participant").values()
    chosen = {
        "First measurement": [runs[0] for runs in measured],
        "Latest measurement": [runs[-1] for runs in measured if len(runs) > 1],
    }
    return {
        label: kaplan_meier(
            [_number(run, "fatigue_time_s") for run in runs], [bool(r["fatigue_reached"]) for r in runs]
        )
        for label, runs in chosen.items()
        if runs
    }


def write_summary(path: Path, rows: Sequence[Row], export: "Export", damaged: Sequence[str]) -> None:
    rows = sorted(rows, key=lambda row: str(row["started"]))
    curves, measured = fatigue_curves(rows), _with_fatigue_time(rows)
    longest = max((float(curve.seconds.max()) for curve in curves.values()), default=0.0)
    figure, ticks = _draw(curves, longest) if curves else ("", [])
    write_page(
        path,
        "cohort.html",
        export=export,
        damaged=damaged,
        simulated=sum(bool(row["simulated"]) for row in rows),
        sessions=len({(row["participant"], row["session"]) for row in rows}),
        interrupted=sum(bool(row["interrupted"]) for row in rows),
        curves=curves,
        figure=figure,
        ticks=ticks,
        measured=len(measured),
        conditions=len({row["settings_hash"] for row in measured}),
        successes=_success_by_tool(rows),
        participants=[_participant(code, runs) for code, runs in sorted(_by(rows, "participant").items())],
    )


def _with_fatigue_time(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if row.get("fatigue_time_s") is not None and row.get("fatigue_reached") is not None]


def _by(rows: Sequence[Row], column: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[str(row[column])].append(row)
    return groups


def _number(row: Row, column: str) -> float:
    return float(row.get(column) or 0)


def _total(rows: Sequence[Row], column: str) -> float:
    return sum(_number(row, column) for row in rows)


def _success_by_tool(rows: Sequence[Row]) -> list[dict[str, object]]:
    """Adaptive runs stand apart, since their success rate is steered."""
    groups = defaultdict(list)
    for row in rows:
        if row.get("attempts"):
            groups[f"{row['tool']}, adaptive" if row.get("adaptive") else str(row["tool"])].append(row)
    lines = []
    for name, runs in sorted(groups.items()):
        rates = [100 * _total(own, "successes") / _total(own, "attempts") for own in _by(runs, "participant").values()]
        quartiles = np.percentile(rates, [25, 50, 75]).tolist()
        lines.append({"name": name, "participants": len(rates), "runs": len(runs), "quartiles": quartiles})
    return lines


def _participant(code: str, runs: Sequence[Row]) -> dict[str, object]:
    measured = _with_fatigue_time(runs)
    times = [f"{'' if run['fatigue_reached'] else '> '}{_number(run, 'fatigue_time_s'):.0f}" for run in measured]
    return {
        "code": code,
        "simulated": any(run["simulated"] for run in runs),
        "first_day": str(runs[0]["started"])[:10],
        "last_day": str(runs[-1]["started"])[:10],
        "sessions": len(_by(runs, "session")),
        "runs": len(runs),
        "minutes": _total(runs, "active_s") / 60,
        "first_fatigue": times[0] if times else "–",
        "latest_fatigue": times[-1] if len(times) > 1 else "–",
    }


def _draw(curves: dict[str, Survival], longest: float) -> tuple[Markup, list[float]]:
    with chart(height=3.4) as figure:
        axes = figure.subplots()
        for (label, curve), colour, style in zip(curves.items(), SERIES_COLOURS, ("-", "--"), strict=False):
            times, share = np.r_[0, curve.times], np.r_[100, 100 * curve.share]
            axes.step(times, share, style, where="post", color=colour, label=f"{label} (n = {len(curve.seconds)})")
            axes.fill_between(
                curve.times, 100 * curve.low, 100 * curve.high, step="post", color=colour, alpha=0.12, lw=0
            )
            censored = curve.seconds[~curve.reached]
            axes.plot(censored, share[np.searchsorted(times, censored, side="right") - 1], "|", color=colour, ms=10)
        axes.set(xlim=(0, max(1.0, longest * 1.04)), ylim=(-2, 104))
        axes.set(xlabel="Active play after the warm-up (s)", ylabel="Participants not yet fatigued (%)")
        axes.legend(loc="lower left")
        return as_svg(figure), [float(tick) for tick in axes.get_xticks() if tick <= longest]
