"""What the review's pages share: the place in the recording, and the bar that moves it."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

import pygame

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas, Target
from neurotrain.ui.geometry import FOOTER, Box, Point
from neurotrain.ui.theme import SMALL, mix
from neurotrain.ui.widgets import Action, button, stepper

PointerEvent = Literal["down", "move", "up"]
_FIRST_SPAN_S = 60.0
_WORK_A_FRAME_S = 0.012


def within_a_frame() -> Iterator[None]:
    """Repeats, at least once, for as long as a frame can spare."""
    deadline = time.perf_counter() + _WORK_A_FRAME_S
    yield
    while time.perf_counter() < deadline:
        yield


def clock_text(seconds: float, step: float = 0.1, longest: float = 0.0) -> str:
    """A time that is exact to `step`: in seconds, or with minutes if `longest` is two minutes or more."""
    decimals = min(5, max(0, -math.floor(math.log10(step) + 1e-9)))
    if longest < 120:
        return f"{seconds:.{decimals}f} s"
    minutes, rest = divmod(round(seconds, decimals), 60)
    return f"{minutes:.0f}:{rest:0{decimals + 2 + bool(decimals)}.{decimals}f}"


class Timeline:
    """The stretch on screen, the selected stretch, and the moment being played."""

    def __init__(self, duration: float, fastest_rate: float):
        self.duration = duration
        self._least_span = min(duration, 16 / fastest_rate)
        self.start, self.span = 0.0, duration if duration < 3 * _FIRST_SPAN_S else _FIRST_SPAN_S
        self.selection: tuple[float, float] | None = None
        self.position = 0.0

    @property
    def stop(self) -> float:
        return self.start + self.span

    def clamp(self, seconds: float) -> float:
        return min(self.duration, max(0.0, seconds))

    def show(self, start: float, span: float) -> None:
        self.span = min(self.duration, max(self._least_span, span))
        self.start = min(self.duration - self.span, max(0.0, start))

    def centre_on(self, seconds: float) -> None:
        self.show(seconds - self.span / 2, self.span)

    def scroll(self, share: float) -> None:
        self.show(self.start + share * self.span, self.span)

    def zoom(self, steps: float, about: float = 0.5) -> None:
        """Halve the span for each step, keeping the time at the share `about` of the width where it is."""
        fixed = self.start + about * self.span
        self.show(self.start, self.span / 2**steps)
        self.show(fixed - about * self.span, self.span)

    def x(self, box: Box, seconds: float) -> float:
        return box.x + (seconds - self.start) / self.span * box.width

    def seconds(self, box: Box, x: float) -> float:
        return self.clamp(self.start + (x - box.x) / box.width * self.span)


class Page:
    """One of the review's tabs."""

    title = ""
    icon = ""

    def enter(self) -> None:
        """It has been chosen."""

    def update(self, seconds: float) -> None:
        """Called once a frame while it is shown."""

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def on_pointer(self, kind: PointerEvent, point: Point) -> bool:
        return False

    def on_wheel(self, across: float, down: float, point: Point | None) -> None:
        """The wheel turned."""

    def on_key(self, event: pygame.Event) -> bool:
        return False

    def close(self) -> None:
        """The review is closing."""


class Scrubber:
    """A bar for the whole recording, with its gaps. Pressing or dragging it calls `seek` with the time there."""

    def __init__(self, timeline: Timeline, gaps: Sequence[float], seek: Callable[[float], object]):
        self._timeline, self._seek = timeline, seek
        self._gaps = sorted({round(onset / timeline.duration, 3) for onset in gaps})
        self._box = Box(0, 0, 0, 0)
        self._held = False

    def draw(self, canvas: Canvas, box: Box, start: float, stop: float) -> None:
        """The thumb covers `start` to `stop`."""
        theme, duration, self._box = canvas.theme, self._timeline.duration, box
        track = box.inset(0, (box.height - 14) / 2)

        def part(first: float, last: float, least: float) -> Box:
            width = max(least, (last - first) / duration * box.width)
            return track._replace(x=min(box.right - width, box.x + first / duration * box.width), width=width)

        canvas.panel(track, theme.raised, 7)
        canvas.panel(part(start, stop, 14), mix(theme.raised, theme.accent, 0.5 if stop > start else 1), 7)
        if self._timeline.selection:
            canvas.panel(part(*self._timeline.selection, 3).inset(0, 4), theme.text, 2)
        for share in self._gaps:
            canvas.panel(Box.around(track.at(min(1, max(0, share)), 0.5), 3, 22), theme.warn, 1)

    def on_pointer(self, kind: PointerEvent, point: Point) -> bool:
        used = self._box.contains(point) if kind == "down" else self._held
        self._held = used and kind != "up"
        if used:
            self._seek(self._timeline.clamp((point[0] - self._box.x) / self._box.width * self._timeline.duration))
        return used


class Player(Page):
    """A page that plays the recording, with a button, a speed and a bar to move in it."""

    def __init__(self, timeline: Timeline, gaps: Sequence[float], speeds: Sequence[float]):
        self.timeline, self.speeds, self.speed = timeline, speeds, 1.0
        self.playing = False
        self._scrubber = Scrubber(timeline, gaps, self.seek)

    def enter(self) -> None:
        self.playing = True
        if self.timeline.position >= self.timeline.duration:
            self.seek(0)

    def seek(self, seconds: float) -> None:
        self.timeline.position = self.timeline.clamp(seconds)

    def update(self, seconds: float) -> None:
        if self.playing:
            self.seek(self.timeline.position + seconds * self.speed)
            self.playing = self.timeline.position < self.timeline.duration

    def on_pointer(self, kind: PointerEvent, point: Point) -> bool:
        return self._scrubber.on_pointer(kind, point)

    def _toggle(self) -> None:
        if self.playing:
            self.playing = False
        else:
            self.enter()

    def _change_speed(self, step: int) -> None:
        self.speed = self.speeds[min(len(self.speeds) - 1, max(0, self.speeds.index(self.speed) + step))]

    def draw_transport(self, canvas: Canvas) -> None:
        timeline = self.timeline
        play, rest = FOOTER.cut_left(60, 16)
        label, icon = (_("Pause"), "pause") if self.playing else (_("Watch"), "play")
        button(canvas, play, Action(label, self._toggle, icon, primary=True, by_muscle=True), icon_only=True)
        bar, rest = rest.cut_left(rest.width - 420, 16)
        self._scrubber.draw(canvas, bar.inset(10, 0), timeline.position, timeline.position)
        canvas.targets.append(
            Target(
                bar, _("Position"), self._toggle, adjust=lambda step: self.seek(timeline.position + step * self.speed)
            )
        )
        clock, speed = rest.cut_left(140, 16)
        now = clock_text(timeline.position, min(0.1, self.speed / 2), timeline.duration)
        canvas.text(now, clock, SMALL + 2, bold=True, align="centre")
        words = f"× {self.speed:g}" if self.speed >= 1 else f"× 1/{1 / self.speed:g}"
        stepper(canvas, speed, _("Speed"), words, self._change_speed)
