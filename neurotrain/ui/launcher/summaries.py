"""What a player sees after a run, and after a session."""

import math
from collections.abc import Sequence
from datetime import date
from functools import partial

from neurotrain.i18n import _
from neurotrain.recording.dataset import RunFiles
from neurotrain.recording.records import RunRecord
from neurotrain.session.achievements import Achievements, Best
from neurotrain.session.tools import Tool, all_tools
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.files import open_with_system
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.launcher.run_screen import clock_text
from neurotrain.ui.launcher.week import draw_week, week_words
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING, HUGE, SMALL, TEXT
from neurotrain.ui.widgets import Action, button_row, figure, meter, notice

_RUNS_SHOWN = 10


def number(record: RunRecord, measure: str) -> float | None:
    value = record.measures.get(measure)
    return float(value) if isinstance(value, int | float) else None


def review(app: App, record: RunRecord) -> None:
    from neurotrain.ui.review import ReviewScreen

    app.push(ReviewScreen(app, RunFiles.for_record(app.dataset.root, record).raw("emg.bdf")))


class RunSummary(Screen):
    """Closes with "again" or "done"."""

    cue, auto_s = "fanfare", 8.0

    def __init__(self, app: App, tool: Tool, record: RunRecord, bests: Sequence[Best], *, in_session: bool):
        super().__init__(app)
        self.name = f"{tool.name}-summary"
        self.tool, self.record, self._bests, self._in_session = tool, record, bests, in_session

    def go_on(self) -> None:
        self.close("done")

    def draw(self, canvas: Canvas) -> None:
        record, rate = self.record, number(self.record, "success_rate")
        praise = _("Well played") if rate is not None and rate >= 0.6 else _("Good work")
        self.header(canvas, praise, _(self.tool.title))
        ring, details = BODY.cut_left(440, 16)
        self._draw_ring(canvas, ring, rate)
        tiles, message = details.cut_top(details.height - 92, 16)
        for place, (value, caption, best) in zip(
            [p for row in tiles.rows(2) for p in row.columns(2)], self._figures(), strict=False
        ):
            figure(canvas, place, value, caption, canvas.theme.second if best else None)
            if best:
                canvas.icon("star", (place.right - 32, place.y + 32), 30, canvas.theme.second)
        if self._bests:
            notice(
                canvas,
                message,
                _("A personal best: {what}.").format(what=_(self._bests[0].headline.title).lower()),
                "star",
            )
        elif record.ending == "source_ended":
            notice(canvas, message, _("The recording ran out, so play ended there. Everything is saved."))
        elif record.gaps:
            notice(canvas, message, _("Play was paused for signal trouble. That time does not count against you."))
        else:
            notice(canvas, message, _("Every squeeze counts. Everything is saved."), "tick")
        actions = [
            Action(_("Go on") if self._in_session else _("Done"), self.go_on, "right", primary=True, by_muscle=True)
        ]
        if not self._in_session:
            actions.insert(0, Action(_("Again"), partial(self.close, "again"), "again", by_muscle=True))
        if not self.app.hands_free:
            folder = partial(open_with_system, self.app, self.app.dataset.root)
            actions[:0] = [
                Action(_("Data folder"), folder, "folder"),
                Action(_("Review"), partial(review, self.app, record), "eye"),
            ]
        button_row(canvas, actions)

    def _draw_ring(self, canvas: Canvas, box: Box, rate: float | None) -> None:
        theme, centre = canvas.theme, box.at(0.5, 0.42)
        canvas.panel(box)
        canvas.circle(centre, 160, theme.raised, 22)
        caption = Box(box.x + 20, box.bottom - 104, box.width - 40, 88)
        if rate is None:
            canvas.icon(self.tool.icon, centre, 140, theme.accent)
            canvas.text(_("No score this time"), caption, HEADING, align="centre")
            return
        canvas.arc(centre, 160, rate * (1.0 if theme.reduced_motion else 1 - math.exp(-5 * self.age)), theme.accent, 22)
        canvas.text(f"{rate:.0%}", Box.around(centre, 240, 110), HUGE + 10, bold=True, align="centre")
        counts = {name: self.record.measures.get(name) for name in ("successes", "attempts")}
        top, bottom = caption.rows(2, 0)
        canvas.text(_("Success rate"), top, HEADING, bold=True, align="centre")
        canvas.text(_("{successes} of {attempts}").format(**counts), bottom, TEXT, theme.muted, align="centre")

    def _figures(self) -> list[tuple[str, str, bool]]:
        record, beaten = self.record, {best.headline for best in self._bests}
        figures = [
            (headline.pattern.format(value), _(headline.title), headline in beaten)
            for headline in self.tool.headlines
            if (value := number(record, headline.measure)) is not None
            and (not headline.beside or headline.beside in record.measures)
        ][:3]
        if (contractions := number(record, "contractions")) is not None and len(figures) < 3:
            figures.append((f"{contractions:.0f}", _("Squeezes"), False))
        return [*figures, (clock_text(number(record, "active_s") or 0), _("Time played"), False)]


class SessionSummary(Screen):
    """Closes with "quit" or "home". Hands-free, it quits by itself."""

    name, cue, auto_s = "session-summary", "fanfare", 25.0

    def __init__(self, app: App, records: Sequence[RunRecord], done: Achievements, days_per_week: int, ending: str):
        super().__init__(app)
        self._records, self._done, self._days_per_week, self._ending = records, done, days_per_week, ending

    def go_on(self) -> None:
        self.close("quit" if self.app.hands_free else "home")

    def draw(self, canvas: Canvas) -> None:
        theme, records, today = canvas.theme, self._records, date.today()
        subtitle = {
            "pain": _("You were right to stop. Please tell your therapist about the pain."),
            "fatigue": _("Your muscles have done enough for today."),
        }.get(self._ending, _("Thank you for your effort. Everything is saved."))
        self.header(canvas, _("That is all for today"), subtitle)
        left, right = BODY.cut_left(680, 16)
        self._draw_runs(canvas, left)
        tiles, week = right.cut_top(220, 16)
        totals = [sum(number(record, name) or 0 for record in records) for name in ("active_s", "contractions")]
        figure(canvas, tiles.columns(2)[0], clock_text(totals[0]), _("Time played"))
        figure(canvas, tiles.columns(2)[1], f"{totals[1]:.0f}", _("Squeezes"))
        canvas.panel(week)
        canvas.text(_("This week"), Box(week.x + 24, week.y + 14, 400, 44), HEADING, bold=True)
        draw_week(canvas, Box(week.x + 20, week.y + 72, week.width - 40, 96), self._done, today)
        words = week_words(sum(self._done.week(today)), self._days_per_week)
        canvas.text(words, Box(week.x + 24, week.bottom - 76, week.width - 48, 64), TEXT, theme.muted)
        if self.app.hands_free:
            home = Action(_("Keep playing"), partial(self.close, "home"), by_muscle=True)
            actions = [home, Action(_("Quit"), self.go_on, "power", primary=True, by_muscle=True)]
        else:
            actions = [
                Action(_("Data folder"), partial(open_with_system, self.app, self.app.dataset.root), "folder"),
                Action(_("Review"), partial(review, self.app, records[-1]) if records else None, "eye"),
                Action(_("Done"), self.go_on, "tick", primary=True),
            ]
        button_row(canvas, actions)

    def _draw_runs(self, canvas: Canvas, box: Box) -> None:
        theme, shown = canvas.theme, self._records[-_RUNS_SHOWN:]
        canvas.panel(box)
        if not shown:
            canvas.text(_("Nothing was played this time."), box, colour=theme.muted, align="centre")
        pitch = min(78, (box.height - 16) / max(1, len(shown)))
        top, radius = box.centre[1] - pitch * len(shown) / 2, min(28, pitch / 2 - 3)
        for index, record in enumerate(shown):
            row, tool, rate = (
                Box(box.x + 24, top + pitch * index, box.width - 48, pitch),
                all_tools()[record.tool],
                number(record, "success_rate"),
            )
            canvas.circle((row.x + 28, row.centre[1]), radius, theme.raised)
            canvas.icon(tool.icon, (row.x + 28, row.centre[1]), radius * 1.15, theme.accent)
            canvas.text(_(tool.title), Box(row.x + 72, row.y, 250, row.height), bold=True)
            if rate is None:
                canvas.text(
                    _("No score this time"), Box(row.x + 330, row.y, row.width - 330, row.height), SMALL, theme.muted
                )
            else:
                meter(canvas, Box(row.x + 330, row.centre[1] - 8, row.width - 430, 16), rate, theme.accent)
                canvas.text(
                    f"{rate:.0%}", Box(row.right - 90, row.y, 90, row.height), HEADING, bold=True, align="right"
                )
