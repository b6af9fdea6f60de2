"""The charts of an analysis page."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from neurotrain.analysis.results import ChannelResult, GridResult
from neurotrain.pages import SERIES_COLOURS, as_svg, chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAIN, ACCENT, FAINT = SERIES_COLOURS[0], SERIES_COLOURS[1], "#9aa7b4"
_MOST_POINTS = 2000


def unit_text(unit: str) -> str:
    return {"uV": "µV", "": "unit unknown"}.get(unit, unit)


def _amplitude(axes: "Axes", channel: ChannelResult) -> None:
    thin = slice(None, None, -(-len(channel.epochs["time_s"]) // _MOST_POINTS))
    times = channel.epochs["time_s"][thin]
    if len(channel.contractions_s) <= 300:
        for start, end in channel.contractions_s:
            axes.axvspan(start, end, color=MAIN, alpha=0.1, linewidth=0)
    marker = "o" if len(times) < 3 else ""
    axes.plot(times, channel.epochs["rms"][thin], label="RMS", marker=marker, linewidth=1.3)
    axes.plot(times, channel.epochs["arv"][thin], "--", label="ARV", marker=marker, linewidth=1.1)
    axes.set(xlabel="Time (s)", ylabel=f"Amplitude ({unit_text(channel.unit)})", ylim=(0, None))
    axes.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)


def _frequency(axes: "Axes", channel: ChannelResult) -> None:
    times, median = channel.epochs["time_s"], channel.epochs["median_frequency_hz"]
    line, shown = channel.trends["median_frequency_hz"]["linear"], channel.epochs["active"] > 0
    thin = slice(None, None, -(-len(times) // _MOST_POINTS))
    if shown.any():
        axes.plot(times[shown][thin], median[shown][thin], ".", markersize=4, label="Active epochs")
    else:
        axes.plot(times[thin], median[thin], "x", markersize=3, color=FAINT, label="At rest")
    if line is not None and channel.fatigue["median_frequency_hz"]:
        ends = times[shown][[0, -1]]
        axes.plot(ends, line[0] + line[1] * ends, color=ACCENT, label="Trend")
    axes.set(xlabel="Time (s)", ylabel="Median frequency (Hz)")
    axes.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0, columnspacing=1, handlelength=1)


def channel_chart(channel: ChannelResult) -> Markup:
    """Amplitude by epoch, and where there are such, median frequency by epoch and the spectrum."""
    spectral, spectrum = channel.median_frequency_hz is not None, channel.spectrum
    spectrum = spectrum if spectrum and spectrum["density"].any() else None
    with chart(height=2.4) as figure:
        panels = figure.subplots(1, 1 + spectral + bool(spectrum), squeeze=False)[0]
        _amplitude(panels[0], channel)
        if spectral:
            _frequency(panels[1], channel)
        if spectrum:
            shown = (spectrum["frequency_hz"] > 0) & (spectrum["frequency_hz"] <= 500) & (spectrum["density"] > 0)
            panels[-1].plot(spectrum["frequency_hz"][shown], 10 * np.log10(spectrum["density"][shown]), linewidth=1.2)
            panels[-1].set(xlabel="Frequency (Hz)", ylabel="Power density (dB)", xlim=(0, None))
        return as_svg(figure)


def grid_chart(grid: GridResult, unit: str) -> Markup:
    """The RMS map with the electrodes used and the innervation zone, a raw map, and velocity over time."""
    with chart(height=3.8) as figure:
        ratios: Sequence[float] = (1, 1, 1.7) if grid.windows else (1, 1)
        panels = figure.subplots(1, len(ratios), width_ratios=ratios)
        rms, raw = np.array(grid.rms_map, dtype=float), np.array(grid.raw_map, dtype=float)
        reach = float(np.abs(np.nan_to_num(raw)).max()) or 1
        images = [panels[0].imshow(rms, cmap="viridis"), panels[1].imshow(raw, cmap="RdBu_r", vmin=-reach, vmax=reach)]
        titles = [f"RMS ({unit_text(unit)})", f"Raw at {grid.raw_map_time_s:.3f} s"]
        for axes, image, title in zip(panels, images, titles, strict=False):
            figure.colorbar(image, ax=axes, shrink=0.8)
            axes.set(title=title, xlabel="Column", ylabel="Row")
            axes.locator_params(integer=True, min_n_ticks=1, nbins=7)
            axes.grid(False)
        rows, columns = np.nonzero(np.isin(np.array(grid.layout, dtype=float), grid.channels_used))
        panels[0].plot(columns, rows, "o", color="white", markeredgecolor="black")
        zones = np.array(grid.innervation_zones, dtype=float)
        marks = (np.arange(len(zones)), zones)
        panels[0].plot(
            *(marks if grid.along == "columns" else marks[::-1]), "X", color="white", markeredgecolor="black"
        )
        if grid.windows:
            thin = slice(None, None, -(-len(grid.windows["time_s"]) // _MOST_POINTS))
            panels[2].plot(grid.windows["time_s"][thin], grid.windows["m_per_s"][thin], ".", markersize=5)
            panels[2].set(title="Accepted windows", xlabel="Time (s)", ylabel="Velocity (m/s)", ylim=(3, 6))
        return as_svg(figure)
