"""An analysis for people: a few lines for the terminal, or a page."""

import os
from collections.abc import Sequence
from pathlib import Path

from neurotrain.analysis.charts import channel_chart, grid_chart, unit_text
from neurotrain.analysis.results import Analysis, ChannelResult, GridResult
from neurotrain.analysis.trends import Slope
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.pages import figure_text, write_page

MOST_CHARTS = 16
HEADINGS = [
    "#",
    "Channel",
    "Unit",
    "ARV",
    "RMS",
    "MNF (Hz)",
    "MDF (Hz)",
    "SNR (dB)",
    "Contractions",
    "MDF slope (Hz/s)",
]


def amount_text(value: float | None) -> str:
    """Four digits, for a value whose unit could be of any size."""
    return "–" if value is None else f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def slope_text(line: Slope | None, decimals: int = 3) -> str:
    return f"{line.per_second:+.{decimals}f} ± {line.standard_error:.{decimals}f}" if line else "–"


def table_lines(rows: Sequence[Sequence[str]], text_columns: int = 1) -> list[str]:
    """Align rows for a terminal: the first columns to the left, the numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligned = [[c.ljust(widths[n]) if n < text_columns else c.rjust(widths[n]) for n, c in enumerate(r)] for r in rows]
    return ["  ".join(row).rstrip() for row in aligned]


def short_names(channels: Sequence[ChannelResult]) -> list[str]:
    """Long names without their middle, or without the opening that an EMG channel shares with its neighbour."""
    names = [channel.name for channel in channels]
    short = []
    for number, name in enumerate(names):
        neighbours = [*names[max(0, number - 1) : number], *names[number + 1 : number + 2]]
        shared = max((len(os.path.commonprefix([name, other])) for other in neighbours), default=0)  # noqa: RUF071
        cut = name.rfind(" ", 0, max(0, min(shared, len(name) - 14)))
        short.append(f"…{name[cut + 1 :]}" if len(name) > 32 and cut > 0 and channels[number].kind == "emg" else name)
    return [name if len(name) <= 24 else f"{name[:17]}…{name[-6:]}" for name in short]


def check_destination(out: Path | None, as_json: bool, sources: Sequence[Path | None]) -> None:
    """Refuse, before any work, a page that would take the place of something else."""
    if out is None:
        return
    if as_json:
        raise InputError(_("Choose either --json or --out."))
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(_("--out writes a web page, so give it a name that ends in .html."))
    if out.exists() and any(source and source.exists() and out.samefile(source) for source in sources):
        raise InputError(_("{path} is one of the files being read. Choose another name.").format(path=out))


def _rows(analysis: Analysis) -> list[list[str]]:
    names = short_names(analysis.channels)
    return [
        [
            str(number),
            name,
            unit_text(channel.unit) if channel.unit else "?",
            amount_text(channel.arv),
            amount_text(channel.rms),
            *map(figure_text, (channel.mean_frequency_hz, channel.median_frequency_hz, channel.snr_db)),
            str(len(channel.contractions_s)) if channel.kind in ("emg", "mmg", "envelope") else "–",
            slope_text(channel.fatigue["median_frequency_hz"]),
        ]
        for number, (name, channel) in enumerate(zip(names, analysis.channels, strict=True), 1)
    ]


def _grid_lines(grid: GridResult) -> list[str]:
    if grid.conduction_velocity_m_per_s is None:
        return [f"No conduction velocity. {grid.reasons['conduction_velocity_m_per_s']}"]
    place = "row" if grid.along == "columns" else "column"
    return [
        f"Conduction velocity {grid.conduction_velocity_m_per_s:.2f} m/s at a correlation of {grid.correlation:.2f}, "
        f"from channel {grid.channels_used[0]} towards {grid.channels_used[-1]} "
        f"({grid.cross_correlation_velocity_m_per_s:.2f} m/s by cross-correlation).",
        f"{grid.accepted_window_share:.0%} of active windows were accepted. "
        f"Slope in m/s a second: {slope_text(grid.velocity_slope, 4)}.",
        grid.reasons.get("innervation_zone")
        or f"Innervation zone at {place} {grid.innervation_zone:g}, counted from 0.",
    ]


def _reasons(analysis: Analysis) -> list[str]:
    """Why the dashes in the table are there, once each."""
    muscles = [channel for channel in analysis.channels if channel.kind in ("emg", "mmg", "envelope")]
    return list(dict.fromkeys(reason for channel in muscles for reason in channel.reasons.values()))


def _heading(analysis: Analysis) -> str:
    steps = ", ".join(analysis.processing) or "unfiltered"
    return f"{analysis.start_s:g} to {analysis.end_s:g} s, {steps}{', simulated' * analysis.simulated}"


def analysis_text(analysis: Analysis) -> str:
    lines = [f"{analysis.file}: {_heading(analysis)}", "", *table_lines([HEADINGS, *_rows(analysis)], 3)]
    for grid in analysis.grids:
        lines += ["", f"{grid.code}, {grid.spacing_mm:g} mm apart", *(f"  {line}" for line in _grid_lines(grid))]
    remarks = analysis.notes + _reasons(analysis)
    return "\n".join(lines + [""] * bool(remarks) + remarks)


def _charted(analysis: Analysis) -> list[ChannelResult]:
    """One channel stands for each grid; of the rest, muscles and force come first."""
    gridded = {number for grid in analysis.grids for row in grid.layout for number in row}
    chosen = [grid.channels_used or [n for row in grid.layout for n in row if n] for grid in analysis.grids]
    loose = [channel for number, channel in enumerate(analysis.channels, 1) if number not in gridded]
    telling = [channel for channel in loose if channel.kind in ("emg", "mmg", "envelope", "force")]
    channels = [analysis.channels[numbers[len(numbers) // 2] - 1] for numbers in chosen] + (telling or loose)
    return [channel for channel in channels if channel.epochs][:MOST_CHARTS]


def write_analysis_page(path: Path, analysis: Analysis) -> None:
    units = [analysis.channels[max(n or 0 for row in grid.layout for n in row) - 1].unit for grid in analysis.grids]
    write_page(
        path,
        "analysis.html",
        analysis=analysis,
        heading=_heading(analysis),
        headings=HEADINGS,
        rows=_rows(analysis),
        reasons=_reasons(analysis),
        grids=[
            (grid, _grid_lines(grid), grid_chart(grid, unit)) for grid, unit in zip(analysis.grids, units, strict=True)
        ],
        charts=[(channel, channel_chart(channel)) for channel in _charted(analysis)],
        slope_text=slope_text,
    )
