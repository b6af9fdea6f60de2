"""The panel with the measures and spectrum of the selected stretch. They are those of `neurotrain analyze`."""

from concurrent.futures import CancelledError, Future
from typing import TYPE_CHECKING

import numpy as np

from neurotrain.errors import NeurotrainError
from neurotrain.formats.model import Recording
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.plots import round_reach, unit_text
from neurotrain.ui.review.lanes import LABEL
from neurotrain.ui.review.timeline import clock_text
from neurotrain.ui.theme import SMALL, mix
from neurotrain.ui.widgets import meter

if TYPE_CHECKING:
    from neurotrain.analysis.results import Analysis, ChannelResult
    from neurotrain.ui.app import App

_ROW = 29
_HIGHEST_HZ = 500


class _Job:
    """An analysis in the background, which stops early once nobody wants it."""

    def __init__(self, app: "App", recording: Recording, indices: list[int], stretch: tuple[float, float]):
        self.key, self.share, self.wanted = (indices, stretch), 0.0, True

        def report(share: float) -> None:
            if not self.wanted:
                raise CancelledError
            self.share = share

        def work() -> "Analysis":
            from neurotrain.analysis.processing import select
            from neurotrain.analysis.summary import Options, analyze

            return analyze(select(recording, indices), Options(*stretch), report)

        self.future: Future[Analysis] = app.background(work)


class Measures:
    """Measures one channel, and the conduction velocity of its grid if it is in one."""

    def __init__(self, app: "App", recording: Recording):
        self._app, self._recording = app, recording
        self.channel_job: _Job | None = None
        self.grid_job: _Job | None = None

    def follow(self, channel: int, stretch: tuple[float, float] | None) -> None:
        """Start on this channel and stretch, unless that is done already."""
        layout = next((grid.layout for grid in self._recording.grids if channel in grid.layout), None)
        members = [] if layout is None else sorted(layout[layout >= 0].tolist())
        self.channel_job = self._job(self.channel_job, [channel], stretch)
        self.grid_job = self._job(self.grid_job, members, stretch)

    def _job(self, job: _Job | None, indices: list[int], stretch: tuple[float, float] | None) -> _Job | None:
        if job and job.key == (indices, stretch):
            return job
        if job:
            job.wanted = False
        return _Job(self._app, self._recording, indices, stretch) if indices and stretch else None

    def draw(self, canvas: Canvas, box: Box, name: str) -> None:
        theme, job, room = canvas.theme, self.channel_job, box.inset(18, 12)
        canvas.panel(box)
        if job is None:
            canvas.circle(room.at(0.5, 0.28), 40, theme.raised)
            canvas.icon("chart", room.at(0.5, 0.28), 44, theme.accent)
            hint = Box(room.x, room.y + room.height * 0.4, room.width, 130)
            canvas.text(_("Drag across a trace to see its measures and spectrum."), hint, 22, align="centre")
            tip = Box(room.x, room.bottom - 110, room.width, 110)
            canvas.text(
                _("The mouse wheel zooms. With Shift held, it scrolls in time."), tip, 18, theme.muted, align="centre"
            )
            return
        title, room = room.cut_top(32)
        canvas.text(name, title, 22, bold=True, elide=True)
        span, room = room.cut_top(26, 8)
        start, stop = job.key[1]
        ends = (clock_text(end, min(0.01, (stop - start) / 10), self._recording.duration) for end in (start, stop))
        canvas.text(" – ".join(ends), span, 18, theme.muted)
        if not job.future.done():
            canvas.text(_("Measuring…"), room._replace(height=room.height - 60), SMALL, theme.muted, align="centre")
            meter(canvas, Box.around(room.centre, room.width - 40, 10), job.share, theme.accent)
        elif isinstance(error := job.future.exception(), NeurotrainError):
            canvas.text(str(error), room, SMALL, theme.muted, align="centre", elide=True)
        else:
            self._draw_result(canvas, room, job.future.result().channels[0])

    def rows(self, result: "ChannelResult") -> list[tuple[str, str]]:
        """Each measure's name and value; a dash for one that could not be had."""

        def amplitude(value: float | None) -> str:
            return "–" if value is None else unit_text(value, result.unit)

        rows = [("RMS", amplitude(result.rms)), (_("ARV"), amplitude(result.arv))]
        if result.kind != "emg":
            return [(_("Mean"), amplitude(result.mean)), *rows]
        for name, value, unit in (
            (_("Median frequency"), result.median_frequency_hz, "Hz"),
            (_("Mean frequency"), result.mean_frequency_hz, "Hz"),
            (_("Signal to noise"), result.snr_db, "dB"),
        ):
            rows.append((name, "–" if value is None else f"{value:.1f} {unit}"))
        if job := self.grid_job:
            speed = job.future.result().conduction_velocity_m_per_s if _succeeded(job) else None
            rows.append((_("Conduction"), f"{speed:.2f} m/s" if speed else "–" if job.future.done() else "…"))
        return rows

    def _draw_result(self, canvas: Canvas, room: Box, result: "ChannelResult") -> None:
        theme = canvas.theme
        for name, value in self.rows(result):
            row, room = room.cut_top(_ROW)
            left, right = row.cut_left(row.width - 112)
            canvas.text(name, left, 18, theme.muted)
            canvas.text(value, right, SMALL, bold=True, align="right", elide=True)
        room = room.cut_top(10)[1]
        if reason := result.reasons.get("median_frequency_hz") or result.reasons.get("rms"):
            note, room = room.cut_top(92 if result.spectrum else room.height)
            canvas.text(reason, note, LABEL + 1, theme.muted, valign="top", elide=True)
        if result.spectrum:
            _draw_spectrum(canvas, room, result)


def _succeeded(job: _Job) -> bool:
    return job.future.done() and not isinstance(job.future.exception(), NeurotrainError)


def _draw_spectrum(canvas: Canvas, box: Box, result: "ChannelResult") -> None:
    assert result.spectrum is not None
    theme, highest = canvas.theme, min(_HIGHEST_HZ, result.rate_hz / 2)
    shown = result.spectrum["frequency_hz"] <= highest
    frequencies, density = result.spectrum["frequency_hz"][shown], result.spectrum["density"][shown]
    if len(density) < 2:
        return
    # Drift below the EMG band can dwarf the muscle, so there it may run off the top.
    in_band = density[frequencies >= 20] if result.median_frequency_hz else density
    heights = np.minimum(1, density / (in_band.max(initial=0) or 1))
    caption, plot = box.cut_top(24, 2)
    plot = plot._replace(height=plot.height - 26)
    canvas.text(_("Power spectrum"), caption, LABEL + 1, theme.muted)
    curve = np.column_stack([plot.x + frequencies / highest * plot.width, plot.bottom - heights * plot.height])
    canvas.polygon(
        [(curve[0, 0], plot.bottom), *curve, (curve[-1, 0], plot.bottom)], mix(theme.panel, theme.accent, 0.35)
    )
    canvas.polyline(curve, theme.accent, 1.2)
    if result.median_frequency_hz:
        x = plot.x + result.median_frequency_hz / highest * plot.width
        canvas.panel(Box(x - 1, plot.y, 2, plot.height), theme.text, 0)
        canvas.text(_("median"), Box(min(x + 8, plot.right - 90), plot.y, 90, 22), LABEL)
    step = round_reach(highest / 5)
    for frequency in np.arange(0, highest * 0.86, step):
        label = Box(plot.x + frequency / highest * plot.width - 30 * bool(frequency), plot.bottom + 2, 60, 24)
        canvas.text(f"{frequency:g}", label, LABEL, theme.muted, align="centre" if frequency else "left")
    canvas.text("Hz", Box(plot.right - 30, plot.bottom + 2, 30, 24), LABEL, theme.muted, align="right")
