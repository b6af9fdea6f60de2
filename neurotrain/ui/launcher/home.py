"""The home screen: today's plan, the tools, the week so far and personal bests."""

from concurrent.futures import Future
from datetime import date
from functools import partial

from neurotrain.clinic.protocol import Protocol
from neurotrain.devices.address import Address
from neurotrain.i18n import _, ngettext
from neurotrain.session.achievements import Achievements, achievements
from neurotrain.session.tools import all_tools
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import BODY, FOOTER, Box
from neurotrain.ui.launcher.week import draw_week, week_words
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING, SMALL
from neurotrain.ui.widgets import Action, badge, button, button_row, card, heading

_TOOLS_SHOWN, _STEPS_SHOWN = 6, 5


class HomeScreen(Screen):
    """Closes with what the user wants: "session", a `Tool`, "tools", "comfort", "more", "therapist" or "quit"."""

    name = "home"

    def __init__(self, app: App, protocol: Protocol, source: str):
        super().__init__(app)
        self._protocol = protocol
        self._simulated = Address.parse(source).scheme in ("sim", "keys", "file")
        self._loading: Future[Achievements] | None = None
        # Without a calibration, muscles cannot work this menu.
        self.auto_s = None if app.attended or (app.training and app.training.calibration) else 30.0

    def update(self, seconds: float) -> None:
        app = self.app
        if app.achievements is None and self._loading is None and self.age > seconds:
            self._loading = app.background(
                partial(achievements, app.dataset, app.participant, simulated=self._simulated)
            )
        if app.achievements is None and self._loading and self._loading.done():
            app.achievements = self._loading.result()

    def back(self) -> None:
        self.close("leave")

    def go_on(self) -> None:
        self.close("session")

    def draw(self, canvas: Canvas) -> None:
        heading(canvas, _("Hello, {participant}").format(participant=self.app.participant), right=1000)
        if self._simulated:
            badge(canvas, 1232, 60, _("Simulated"), canvas.theme.warn)
        plan, right = BODY._replace(y=108, height=504).cut_left(420, 16)
        tools, progress = right.cut_top(316, 16)
        self._draw_plan(canvas, plan)
        self._draw_tools(canvas, tools)
        week, bests = progress.columns(2)
        done = self.app.achievements or Achievements()
        self._draw_week(canvas, week, done)
        self._draw_bests(canvas, bests, done)
        actions = [
            Action(_("Comfort"), partial(self.close, "comfort"), "eye", by_muscle=True),
            Action(_("More"), partial(self.close, "more"), "plus", by_muscle=True),
            Action(_("Quit"), partial(self.close, "quit"), "power", by_muscle=True),
        ]
        button_row(canvas, [Action(_("Therapist"), partial(self.close, "therapist"), "sliders")], FOOTER, align=0)
        button_row(canvas, actions)

    def _draw_plan(self, canvas: Canvas, box: Box) -> None:
        theme, protocol = canvas.theme, self._protocol
        canvas.panel(box)
        room = box.inset(24, 18)
        canvas.text(_("Today's plan"), room._replace(height=28), SMALL, theme.muted)
        canvas.text(_(protocol.name), Box(room.x, room.y + 28, room.width, 46), HEADING + 3, bold=True, elide=True)
        steps = protocol.steps if len(protocol.steps) <= _STEPS_SHOWN + 1 else protocol.steps[:_STEPS_SHOWN]
        pitch = min(66, 296 / (len(steps) + (len(steps) < len(protocol.steps))))
        for index, step in enumerate(steps):
            tool, row = all_tools()[step.tool], Box(room.x, room.y + 86 + pitch * index, room.width, pitch)
            canvas.circle((row.x + 22, row.centre[1]), 22, theme.raised)
            canvas.icon(tool.icon, (row.x + 22, row.centre[1]), 26, theme.accent)
            times = f"  × {step.repetitions}" if step.repetitions > 1 else ""
            canvas.text(_(tool.title) + times, row.cut_left(60)[1])
        if more := len(protocol.steps) - len(steps):
            words = ngettext("and {count} more", "and {count} more", more).format(count=more)
            canvas.text(words, Box(room.x + 60, room.y + 86 + pitch * len(steps), 300, pitch), SMALL, theme.muted)
        elif len(steps) <= 3:
            about = Box(room.x, room.y + 100 + pitch * len(steps), room.width, 290 - pitch * len(steps))
            canvas.text(_(protocol.description), about, 22, theme.muted, valign="top", elide=True)
        start = Action(_("Start"), self.go_on, "play", primary=True, by_muscle=True)
        button(canvas, Box(room.x, room.bottom - 72, room.width, 68), start, size=HEADING)

    def _draw_tools(self, canvas: Canvas, box: Box) -> None:
        tools = list(all_tools().values())
        shown = tools if len(tools) <= _TOOLS_SHOWN else tools[: _TOOLS_SHOWN - 1]
        places = [place for row in box.rows(3, 14) for place in row.columns(2)]
        for place, tool in zip(places, shown, strict=False):
            action = Action(_(tool.title), partial(self.close, tool), tool.icon, by_muscle=True)
            card(canvas, place, action, _(tool.blurb))
        if len(shown) < len(tools):
            card(canvas, places[-1], Action(_("More tools"), partial(self.close, "tools"), "plus", by_muscle=True))

    def _draw_week(self, canvas: Canvas, box: Box, done: Achievements) -> None:
        today, room = date.today(), box.inset(18, 10)
        canvas.panel(box)
        canvas.text(_("This week"), room._replace(height=34), 22, bold=True)
        draw_week(canvas, Box(room.x - 4, room.y + 38, room.width + 8, 76), done, today)
        words = week_words(sum(done.week(today)), self._protocol.days_per_week)
        canvas.text(words, Box(room.x, room.bottom - 34, room.width, 34), SMALL, canvas.theme.muted)

    def _draw_bests(self, canvas: Canvas, box: Box, done: Achievements) -> None:
        theme = canvas.theme
        canvas.panel(box)
        title, room = box.inset(18, 10).cut_top(34, 2)
        canvas.text(_("Personal bests"), title, 22, bold=True)
        if not done.bests:
            canvas.text(_("Your best results will show here."), room, SMALL, theme.muted, valign="top")
        for row, best in zip(room.rows(3, 0), done.bests, strict=False):
            canvas.icon(best.tool.icon, (row.x + 12, row.centre[1]), 24, theme.accent)
            canvas.text(_(best.headline.title), Box(row.x + 34, row.y, row.width - 124, row.height), SMALL, theme.muted)
            value = best.headline.pattern.format(best.value)
            canvas.text(value, Box(row.right - 88, row.y, 88, row.height), 22, theme.second, bold=True, align="right")
