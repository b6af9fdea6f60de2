"""A comparison of electrodes for people: a table for the terminal, or a page."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from neurotrain.analysis.charts import unit_text
from neurotrain.analysis.report import amount_text, table_lines
from neurotrain.analysis.velocity import LEAST_CORRELATION, PLAUSIBLE_M_PER_S
from neurotrain.equipment.electrodes import DIFFERENTIALS, ElectrodeComparison, ElectrodeSet, Trial, median_of
from neurotrain.pages import SERIES_COLOURS, as_svg, chart, figure_text, write_page

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SLOPES = {
    "median_frequency_hz": "MDF (Hz/s)",
    "mean_frequency_hz": "MNF (Hz/s)",
    "velocity_m_per_s": "CV (m/s²)",
    "rms_percent": "RMS (%/s)",
}


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.0%}"


def _summary(comparison: ElectrodeComparison) -> list[list[str]]:
    return [["Electrodes", "Recordings", "Median SNR (dB)", "Valid CV, single", "Valid CV, double"]] + [
        [
            own.name,
            str(len(own.recordings)),
            figure_text(own.snr_db),
            *(_percent(w.valid_share) for w in own.velocity.values()),
        ]
        for own in comparison.sets
    ]


def _trials(comparison: ElectrodeComparison) -> Iterator[tuple[ElectrodeSet, Trial]]:
    return ((own, trial) for own in comparison.sets for trial in own.recordings)


def _recordings(comparison: ElectrodeComparison) -> list[list[str]]:
    return [
        ["Electrodes", "Recording", "Effort (%)", "SNR (dB)", "RMS", "CV (m/s)", "Valid, single", "Valid, double"]
    ] + [
        [
            *(own.name, trial.file, figure_text(trial.effort_percent, 0), figure_text(median_of(trial.snr_db))),
            f"{amount_text(median_of(trial.rms))} {unit_text(trial.unit) if trial.unit else ''}".strip(),
            figure_text(trial.conduction_velocity_m_per_s, 2),
            *map(_percent, trial.valid_share.values()),
        ]
        for own, trial in _trials(comparison)
    ]


def _slopes(comparison: ElectrodeComparison) -> list[list[str]]:
    return [["Electrodes", "Recording", *_SLOPES.values()]] + [
        [own.name, trial.file, *(figure_text(trial.slopes[name], 4 if "velocity" in name else 3) for name in _SLOPES)]
        for own, trial in _trials(comparison)
        if any(value is not None for value in trial.slopes.values())
    ]


def _notes(comparison: ElectrodeComparison) -> list[str]:
    files: dict[str, list[str]] = {}
    for own, trial in _trials(comparison):
        for note in trial.notes:
            files.setdefault(note, []).append(f"{own.name}/{trial.file}")
    everything = len(list(_trials(comparison)))
    notes = [note if len(names) == everything else f"{', '.join(names)}: {note}" for note, names in files.items()]
    if len({trial.unit for _own, trial in _trials(comparison)}) > 1:
        notes.append("The recordings are in different units, so their RMS and spectra cannot be compared.")
    return notes


def electrodes_text(comparison: ElectrodeComparison) -> str:
    lines = [*table_lines(_summary(comparison)), "", *table_lines(_recordings(comparison), 2)]
    if len(slopes := _slopes(comparison)) > 1:
        lines += ["", "Fatigue slopes", *table_lines(slopes, 2)]
    return "\n".join(lines + [""] * bool(notes := _notes(comparison)) + notes)


def _style(number: int) -> dict[str, Any]:
    return {"color": SERIES_COLOURS[number % len(SERIES_COLOURS)], "linestyle": ("-", "--", "-.", ":")[number % 4]}


def _legend(axes: "Axes", sets: Sequence[ElectrodeSet]) -> None:
    from matplotlib.lines import Line2D

    lines = [Line2D([], [], **_style(number)) for number in range(len(sets))]
    axes.figure.legend(lines, [own.name for own in sets], loc="outside upper center", ncols=4)


def _snr_chart(sets: Sequence[ElectrodeSet]) -> Markup | None:
    if all(own.snr_db is None for own in sets):
        return None
    with chart() as figure:
        axes = figure.subplots()
        for number, own in enumerate(sets):
            count = max(len(trial.snr_db) for trial in own.recordings)
            values = [median_of([t.snr_db[n] for t in own.recordings if n < len(t.snr_db)]) for n in range(count)]
            axes.plot(
                range(1, count + 1),
                np.array(values, dtype=float),
                marker="os^D"[number % 4],
                markersize=3.5,
                **_style(number),
            )
        axes.set(xlabel="Channel", ylabel="SNR (dB)")
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        _legend(axes, sets)
        return as_svg(figure)


def _efforts(sets: Sequence[ElectrodeSet]) -> dict[float | None, str]:
    efforts = {trial.effort_percent for own in sets for trial in own.recordings}
    ordered = sorted(efforts, key=lambda effort: (effort is None, effort or 0))
    return {effort: "Effort not stated" if effort is None else f"{effort:g}% of maximum" for effort in ordered}


def _rms_chart(sets: Sequence[ElectrodeSet]) -> Markup:
    efforts, width = _efforts(sets), 0.7 / len(sets)
    with chart() as figure:
        axes = figure.subplots()
        for number, own in enumerate(sets):
            for place, effort in enumerate(efforts):
                values = [rms for t in own.recordings if t.effort_percent == effort for rms in t.rms if rms is not None]
                if values:
                    style, centre = _style(number), place + (number - (len(sets) - 1) / 2) * width
                    looks = dict.fromkeys(["boxprops", "whiskerprops"], style)
                    median = {"color": style["color"], "linewidth": 2}
                    axes.boxplot(values, positions=[centre], widths=0.8 * width, medianprops=median, **looks)  # type: ignore[arg-type]
        axes.set_xticks(range(len(efforts)), list(efforts.values()))
        units = {unit_text(trial.unit) for own in sets for trial in own.recordings}
        axes.set(ylabel=f"RMS ({', '.join(sorted(units))})", ylim=(0, None), xlim=(-0.6, len(efforts) - 0.4))
        _legend(axes, sets)
        return as_svg(figure)


def _spectra_chart(sets: Sequence[ElectrodeSet]) -> Markup:
    efforts = _efforts(sets)
    columns = min(3, len(efforts))
    rows = -(-len(efforts) // columns)
    with chart(height=0.4 + 2.3 * rows) as figure:
        for place, (effort, title) in enumerate(efforts.items(), 1):
            axes = figure.add_subplot(rows, columns, place)
            for number, own in enumerate(sets):
                for spectrum in (t.spectrum for t in own.recordings if t.effort_percent == effort and t.spectrum):
                    shown = (
                        (spectrum["frequency_hz"] >= 10) & (spectrum["frequency_hz"] <= 400) & (spectrum["density"] > 0)
                    )
                    axes.plot(
                        spectrum["frequency_hz"][shown],
                        10 * np.log10(spectrum["density"][shown]),
                        linewidth=1.2,
                        **_style(number),
                    )
            axes.set(title=title, xlabel="Frequency (Hz)", ylabel="Power density (dB)")
        _legend(axes, sets)
        return as_svg(figure)


def _histogram_chart(comparison: ElectrodeComparison, own: ElectrodeSet) -> Markup:
    (slow, fast), least = PLAUSIBLE_M_PER_S, LEAST_CORRELATION
    with chart(height=2.7) as figure:
        for axes, name in zip(figure.subplots(1, 2), DIFFERENTIALS, strict=True):
            windows = own.velocity[name]
            edges = (*comparison.velocity_edges_m_per_s[[0, -1]], *comparison.correlation_edges[[0, -1]])
            shares = 100 * windows.histogram / max(1, windows.windows)
            image = axes.imshow(
                shares, origin="lower", extent=edges, aspect="auto", cmap="GnBu", vmin=0, interpolation="none"
            )
            figure.colorbar(image, ax=axes, label="% of windows")
            axes.plot([slow, slow, fast, fast], [1, least, least, 1], color=SERIES_COLOURS[1])
            axes.set(title=f"{name.capitalize()} differential: {_percent(windows.valid_share)} valid")
            axes.set(xlabel="Velocity (m/s)", ylabel="Correlation")
            axes.grid(False)
        return as_svg(figure)


def write_electrodes_page(path: Path, comparison: ElectrodeComparison) -> None:
    sets = comparison.sets
    write_page(
        path,
        "equipment_electrodes.html",
        processing=", ".join(comparison.processing),
        summary=_summary(comparison),
        recordings=_recordings(comparison),
        slopes=_slopes(comparison),
        notes=_notes(comparison),
        snr=_snr_chart(sets),
        rms=_rms_chart(sets),
        spectra=_spectra_chart(sets),
        histograms=[(own.name, _histogram_chart(comparison, own)) for own in sets if own.velocity["single"].windows],
    )
