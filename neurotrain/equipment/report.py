"""Checks and comparisons for people: lines for the terminal, or a page."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from markupsafe import Markup

from neurotrain.analysis.report import table_lines
from neurotrain.equipment.comparing import MEASURES, Change, Comparison, Measure, value_of
from neurotrain.equipment.results import ChannelCheck, Check, Finding
from neurotrain.equipment.verdict import LIMITS
from neurotrain.pages import as_svg, chart, figure_text, write_page

VERDICTS = {"pass": "Pass", "warn": "Warning", "fail": "Fail"}
_CHANNELS_A_TABLE = 6


def _figure(measure: Measure, value: float | None) -> str:
    if value is not None and measure.name == "units_per_uv":
        return f"{value:.4g}"
    return figure_text(value and round(value, measure.decimals) + 0.0, measure.decimals)


def _short(name: str) -> str:
    return name if len(name) <= 16 else f"…{name[-15:]}"


def _cell(channel: ChannelCheck, measure: Measure) -> str:
    bound = measure.name == "cmrr_db" and channel.cmrr_is_lower_bound
    return "> " * bound + _figure(measure, value_of(channel, measure.name))


def _tables(check: Check) -> list[list[list[str]]]:
    """Measures down and channels across, a few channels to a table."""
    shown = [m for m in MEASURES if any(value_of(channel, m.name) is not None for channel in check.channels)]
    tables = []
    for first in range(0, len(check.channels), _CHANNELS_A_TABLE):
        channels = check.channels[first : first + _CHANNELS_A_TABLE]
        rows = [
            ["", *(_short(channel.name) for channel in channels)],
            ["Verdict", *(VERDICTS[c.status] for c in channels)],
        ]
        tables.append(rows + [[m.title, *(_cell(channel, m) for channel in channels)] for m in shown])
    return tables


def grouped_findings(check: Check) -> list[tuple[list[str], Finding]]:
    """Each kind of fault once, failures first, with the channels that have it and the first one's figures."""
    groups: dict[tuple[bool, str, str], tuple[list[str], Finding]] = {}
    for channel in check.channels:
        for found in channel.findings:
            wording = re.sub(r"[-\d.]", "", found.message)
            names = groups.setdefault((found.status != "fail", found.code, wording), ([], found))[0]
            names += [channel.name] * (channel.name not in names)
    return [groups[key] for key in sorted(groups, key=lambda key: key[0])]


def _fault_lines(check: Check) -> list[tuple[Finding, str]]:
    lines = []
    for names, found in grouped_findings(check):
        also = f" Likewise {', '.join(names[1:])}." if len(names) > 1 else ""
        lines.append((found, f"{names[0]}: {found.message}{also}"))
    return lines


def describe(check: Check) -> str:
    """Which device, when and from what."""
    when = check.checked_at[:16].replace("T", " ") if check.checked_at else None
    parts = [check.device, when, *check.files.values(), "simulated" * check.simulated]
    return ", ".join(part for part in parts if part)


def check_text(check: Check) -> str:
    lines = [f"{VERDICTS[check.status]}: {describe(check)}"]
    for found, seen in _fault_lines(check):
        lines += ["", f"{VERDICTS[found.status]}, {seen}", f"  {found.cause}"]
    for table in _tables(check):
        lines += ["", *table_lines(table)]
    return "\n".join(lines + [""] * bool(check.notes) + check.notes)


def _pulse_chart(curves: Sequence[tuple[str, ChannelCheck, str]]) -> Markup | None:
    curves = [curve for curve in curves if curve[1].impulse_response_uv and curve[1].sample_rate_hz]
    if not curves:
        return None
    with chart() as figure:
        axes = figure.subplots()
        lines = []
        for _label, channel, style in curves:
            times = (np.arange(len(channel.impulse_response_uv)) - 10) / (channel.sample_rate_hz or 1) * 1000
            lines += axes.plot(times, channel.impulse_response_uv, style, linewidth=1.2)
        axes.set(xlabel="Time from the pulse (ms)", ylabel="µV")
        if len(curves) <= 8:
            axes.legend(lines, [curve[0] for curve in curves], ncols=2)
        return as_svg(figure)


def write_check_page(path: Path, check: Check) -> None:
    write_page(
        path,
        "equipment_check.html",
        check=check,
        about=describe(check),
        verdicts=VERDICTS,
        faults=_fault_lines(check),
        tables=_tables(check),
        chart=_pulse_chart([(channel.name, channel, "-") for channel in check.channels]),
        limits=LIMITS.values(),
        references=sorted(
            {
                (round(c.reference_median_hz), round(c.reference_mode_hz or 0))
                for c in check.channels
                if c.reference_median_hz
            }
        ),
    )


def _change_row(measure: Measure, change: Change) -> list[str]:
    moved = "–"
    if change.a is not None and change.b is not None:
        moved = f"{round(change.b - change.a, measure.decimals) + 0.0:+.{measure.decimals}f}"
    return [measure.title, _figure(measure, change.a), _figure(measure, change.b), moved, "Drift" * change.drift]


def _comparison_tables(comparison: Comparison) -> list[list[list[str]]]:
    return [
        [[channel.a if channel.a == channel.b else f"{channel.a} / {channel.b}", "A", "B", "Change", ""]]
        + [
            _change_row(m, change)
            for m in MEASURES
            if ((change := channel.measures[m.name]).a, change.b) != (None, None)
        ]
        for channel in comparison.channels
    ]


def _drift_summary(comparison: Comparison) -> str:
    drifted = sum(channel.drift for channel in comparison.channels)
    return f"Drift in {drifted} of {len(comparison.channels)} channels" if drifted else "No drift"


def comparison_text(comparison: Comparison, names: Sequence[str]) -> str:
    lines = [_drift_summary(comparison), f"A: {names[0]}", f"B: {names[1]}", *comparison.notes]
    return "\n".join(lines + [line for table in _comparison_tables(comparison) for line in ("", *table_lines(table))])


def write_comparison_page(path: Path, comparison: Comparison, checks: Sequence[Check], names: Sequence[str]) -> None:
    styles = zip("AB", checks, ("-", "--"), strict=True)
    curves = [
        (f"{side}: {channel.name}", channel, style) for side, check, style in styles for channel in check.channels
    ]
    write_page(
        path,
        "equipment_compare.html",
        comparison=comparison,
        summary=_drift_summary(comparison),
        names=names,
        tables=_comparison_tables(comparison),
        chart=_pulse_chart(curves),
        measures=[measure for measure in MEASURES if measure.share or measure.amount],
    )
