"""Live traces with their envelopes, a spectrum, and a saturation light for each channel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis.limits import spectral_obstacle
from neurotrain.analysis.spectra import power_spectrum
from neurotrain.i18n import _
from neurotrain.session.monitor import HISTORY_S, Monitor
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.plots import round_reach, trace, unit_text
from neurotrain.ui.theme import SMALL, mix
from neurotrain.ui.view import Live, View
from neurotrain.ui.widgets import Action, Pager, button, stepper

from .rules import Viewing

_WINDOWS_S = (0.1, 0.2, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)
_ENVELOPE_S, _SPECTRUM_RANGE_DB = 0.1, 60


@dataclass(frozen=True)
class _Picture:
    """The samples on show, which freezing keeps."""

    raw: NDArray[np.float32]
    conditioned: NDArray[np.float32]
    written: int


class SignalView(View[Viewing]):
    def __init__(self) -> None:
        self._window_s = 0.0
        self._reach: float | None = None
        """None follows the signal."""
        self._shown_reach = self._automatic = 1.0
        self._frozen: _Picture | None = None
        self._unfiltered = False
        self._pager = Pager(4)

    def draw(self, canvas: Canvas, scene: Viewing, live: Live) -> None:
        monitor = live.monitor
        if monitor is None:
            canvas.text(_("There is no live signal to show."), STAGE, colour=canvas.theme.muted, align="centre")
            return
        self._window_s = self._window_s or scene.window_s
        picture = self._frozen or self._take(monitor, max(1.0, self._window_s))
        plots, controls = STAGE.cut_top(STAGE.height - 64, 12)
        traces, spectrum = plots.cut_left(870, 12)
        channels = list(self._pager.visible(len(monitor.tap.indices)))
        length = round(self._window_s * monitor.tap.rate)
        values = (picture.raw if self._unfiltered else picture.conditioned)[-length:, channels]
        if monitor.tap.kind != "envelope" and self._unfiltered and len(values):
            values = values - values.mean(axis=0)
        self._fit_scale(values)
        for column, box in enumerate(traces.rows(len(channels), 12)):
            self._draw_channel(canvas, box, live, channels[column], values[:, column], length, picture.written)
        self._draw_spectrum(canvas, spectrum, monitor, picture, channels)
        self._draw_controls(canvas, controls, monitor)

    def _take(self, monitor: Monitor, seconds: float) -> _Picture:
        return _Picture(monitor.raw(seconds), monitor.conditioned(seconds), monitor.written)

    def _fit_scale(self, values: NDArray[Any]) -> None:
        peak = float(np.abs(values).max(initial=0))
        if self._reach:
            self._shown_reach = self._reach
        elif not 0.12 * self._shown_reach < peak <= self._shown_reach:
            self._shown_reach = round_reach(peak * 1.1)

    def _draw_channel(
        self, canvas: Canvas, box: Box, live: Live, channel: int, values: NDArray[Any], length: int, written: int
    ) -> None:
        assert live.monitor is not None
        theme, tap, reach = canvas.theme, live.monitor.tap, self._shown_reach
        colour = theme.muscle(channel)
        canvas.panel(box)
        title, plot = box.inset(16, 8).cut_top(30)
        name = live.muscle_names[channel] if len(tap.indices) <= 2 else tap.channels[channel].name
        canvas.text(name, title._replace(width=380), 22, colour, bold=True, elide=True)
        scale = "± " + unit_text(reach, tap.channels[channel].unit)
        canvas.text(scale, Box(title.x + 390, title.y, 220, 30), SMALL, theme.muted, align="right", elide=True)
        lit = bool(live.monitor.saturated[channel])
        words = _("Saturated") if lit else _("In range")
        taken = canvas.text(
            words,
            Box(title.right - 170, title.y, 170, 30),
            SMALL,
            theme.bad if lit else theme.muted,
            align="right",
            bold=lit,
        )
        canvas.icon("warning" if lit else "tick", (taken.x - 18, title.centre[1]), 22, theme.bad if lit else theme.good)
        canvas.line(plot.at(0, 0.5), plot.at(1, 0.5), theme.raised, 1)
        trace(
            canvas,
            plot,
            values,
            reach,
            colour if tap.kind == "envelope" else mix(colour, theme.panel, 0.2),
            length=length,
            written=written,
        )
        span = max(2, round(_ENVELOPE_S * tap.rate))
        if tap.kind != "envelope" and len(values) > 2 * span:
            energy = np.cumsum(np.square(values, dtype=float))
            stride = max(1, length // 140)
            ends = np.arange(span + (len(values) - written - span) % stride, len(values), stride)
            rms = np.sqrt(np.maximum(0, energy[ends] - energy[ends - span]) / span)
            x = plot.right - (len(values) - 1 - ends) / length * plot.width
            canvas.polyline(
                np.column_stack([x, plot.centre[1] - np.minimum(1, rms / reach) * plot.height / 2]), theme.text, 2
            )

    def _draw_spectrum(
        self, canvas: Canvas, box: Box, monitor: Monitor, picture: _Picture, channels: list[int]
    ) -> None:
        theme, tap = canvas.theme, monitor.tap
        canvas.panel(box)
        title, room = box.inset(16, 8).cut_top(30, 6)
        canvas.text(_("Spectrum, 10 dB a line"), title, 22, bold=True)
        samples = (picture.raw if self._unfiltered else picture.conditioned)[-round(tap.rate) :, channels]
        if tap.kind == "envelope" or len(samples) < max(32, tap.rate / 2):
            reason = spectral_obstacle(tap.kind, tap.rate, tap.band_hz) if tap.kind == "envelope" else ""
            canvas.text(reason or "", room, SMALL, theme.muted, align="centre")
            return
        plot, axis = room.cut_top(room.height - 64)
        top_hz = min(tap.rate / 2, 125 if tap.kind == "mmg" else 500)
        spectrum = power_spectrum(samples.astype(float), tap.rate, segment_s=0.25).within(0, top_hz)
        # The scale hangs from the traces' range, so that the spectrum rises with the effort.
        decibels = 10 * np.log10(np.maximum(spectrum.density, 1e-30) / (self._shown_reach**2 / 400))
        for line in range(7):
            canvas.line(plot.at(0, line / 6), plot.at(1, line / 6), theme.raised, 1)
        x = plot.x + spectrum.frequencies / top_hz * plot.width
        for column, channel in enumerate(channels):
            y = plot.y + np.clip(-decibels[:, column] / _SPECTRUM_RANGE_DB, 0, 1) * plot.height
            canvas.polyline(np.column_stack([x, y]), theme.muscle(channel), 1.5)
        ticks, median = axis.cut_top(30)
        canvas.text("0", ticks, SMALL, theme.muted)
        canvas.text(f"{top_hz / 2:g}", ticks, SMALL, theme.muted, align="centre")
        canvas.text(f"{top_hz:g} Hz", ticks, SMALL, theme.muted, align="right")
        if not spectral_obstacle(tap.kind, tap.rate, tap.band_hz):
            medians = " / ".join(f"{hz:.0f}" for hz in np.nan_to_num(spectrum.median_frequency()))
            canvas.text(_("Median: {values} Hz").format(values=medians), median, SMALL, theme.muted, elide=True)

    def _draw_controls(self, canvas: Canvas, box: Box, monitor: Monitor) -> None:
        count = len(monitor.tap.indices)
        places = box.columns(6 if count > self._pager.per_page else 5, 12)
        stepper(canvas, places[0], _("Time shown"), f"{self._window_s:g} s", self._step_time)
        amplitude = unit_text(self._reach, monitor.tap.channels[0].unit) if self._reach else _("Auto")
        stepper(canvas, places[1], _("Amplitude"), amplitude, self._step_reach)

        def freeze() -> None:
            self._frozen = None if self._frozen else self._take(monitor, HISTORY_S)

        def switch_filter() -> None:
            self._unfiltered = not self._unfiltered

        actions = [
            Action(_("Unfreeze") if self._frozen else _("Freeze"), freeze),
            Action(_("Show filtered") if self._unfiltered else _("Show raw"), switch_filter),
            Action(_("Clear lights"), lambda: monitor.saturated.fill(False)),
        ]
        for place, action in zip(places[2:], actions, strict=False):
            button(canvas, place, action, size=22)
        self._pager.draw(canvas, count, places[-1], short=True)

    def _step_time(self, direction: int) -> None:
        self._window_s = _WINDOWS_S[min(len(_WINDOWS_S) - 1, max(0, _WINDOWS_S.index(self._window_s) + direction))]

    def _step_reach(self, direction: int) -> None:
        """Step through 1, 2, 5, ...; turning straight back returns to the automatic scale."""
        if self._reach is None:
            self._automatic = self._shown_reach
        reach = min(1e9, max(1e-9, round_reach(self._shown_reach * (1.5 if direction > 0 else 0.35))))
        self._reach = None if self._reach and np.isclose(reach, self._automatic, atol=0) else reach
        self._shown_reach = reach
