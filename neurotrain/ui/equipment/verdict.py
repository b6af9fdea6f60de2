"""The end of the guided equipment check. Making this screen keeps the check in the dataset."""

from concurrent.futures import Future
from contextlib import suppress
from typing import TYPE_CHECKING

from neurotrain.equipment.comparing import MEASURES, compare_checks
from neurotrain.equipment.loading import load_check
from neurotrain.equipment.report import grouped_findings, write_check_page
from neurotrain.equipment.results import Check
from neurotrain.equipment.store import checks_of, save_check
from neurotrain.errors import InputError, StorageError
from neurotrain.home import home_folder
from neurotrain.i18n import N_, _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.dialogs import Wait
from neurotrain.ui.files import open_with_system
from neurotrain.ui.geometry import BODY
from neurotrain.ui.screen import Screen
from neurotrain.ui.widgets import Action, Pager, badge, button_row, figure, notice

if TYPE_CHECKING:
    from neurotrain.ui.app import App

_TITLES = {
    "pass": N_("The equipment passes"),
    "warn": N_("The equipment works, with warnings"),
    "fail": N_("The equipment needs attention"),
}
_TILES = ("gain", "sample_rate_hz", "cmrr_db", "noise_uv")


class VerdictScreen(Screen):
    name = "equipment_verdict"
    cue = "prompt"
    takes_muscles = False

    def __init__(self, app: "App", check: Check):
        super().__init__(app)
        self.check, self._pager = check, Pager(3)
        self.lines: list[tuple[str, str]] = []
        """An icon and a sentence each."""
        for names, found in grouped_findings(check):
            more = _("{name} and {count} more")
            who = more.format(name=names[0], count=len(names) - 1) if len(names) > 2 else ", ".join(names)
            self.lines.append(("warning", f"{who}: {found.message} {found.cause}"))
        self.lines = self.lines or [("tick", _("Everything that was measured is within its limit."))]
        self._add_drift()
        self.lines += [("info", note) for note in check.notes]
        saved = _("The check is saved. Runs with this amplifier will refer to it.")
        self._subtitle = _("This was a simulated amplifier. It says nothing about yours.") if check.simulated else saved
        try:
            save_check(app.dataset.create().root, check.model_dump())
        except StorageError as error:
            self._subtitle = _("The check could not be saved.")
            self.lines.insert(0, ("warning", str(error)))

    def _add_drift(self) -> None:
        for path in checks_of(self.app.dataset.root, self.check.device or "")[-1:]:
            with suppress(InputError):  # A damaged earlier check must not cost this one.
                channels = compare_checks(load_check(path), self.check).channels
                moved = [_(m.title) for m in MEASURES if any(channel.measures[m.name].drift for channel in channels)]
                changed = _("Changed since the last check: {measures}.").format(measures=", ".join(moved))
                self.lines.append(
                    ("warning", changed) if moved else ("tick", _("Nothing has drifted since the last check."))
                )

    def _range(self, name: str, decimals: int) -> str:
        values = [value for channel in self.check.channels if (value := getattr(channel, name)) is not None]
        ends = [f"{end:.{decimals}f}" for end in (min(values), max(values))] if values else ["–"]
        return "–".join(dict.fromkeys(ends))

    def _open_report(self) -> None:
        path = home_folder() / "equipment_check.html"
        waiting = Wait(
            self.app, _("Making the report…"), self.app.background(lambda: write_check_page(path, self.check))
        )

        def show(done: Future[None] | None) -> None:
            if done:
                done.result()
                open_with_system(self.app, path)

        self.app.push(waiting, show)

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, _(_TITLES[self.check.status]), self._subtitle)
        if self.check.simulated:
            badge(canvas, 1232, 48, _("Simulated"), canvas.theme.warn)
        tiles, rest = BODY.cut_top(140, 20)
        titles = {measure.name: measure.title for measure in MEASURES}
        for place, name, decimals in zip(tiles.columns(len(_TILES)), _TILES, (2, 1, 0, 1), strict=True):
            figure(canvas, place, self._range(name, decimals), _(titles[name]))
        for place, index in zip(rest.rows(3, 12), self._pager.visible(len(self.lines)), strict=False):
            notice(canvas, place, self.lines[index][1], self.lines[index][0])
        self._pager.draw(canvas, len(self.lines))
        button_row(
            canvas,
            [
                Action(_("Open the report"), self._open_report, "page"),
                Action(_("Done"), self.close, "tick", primary=True),
            ],
        )
