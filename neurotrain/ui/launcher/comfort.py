"""How the window looks and sounds, remembered for each participant."""

from functools import partial

from neurotrain.i18n import LANGUAGES, N_, _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.screen import Screen
from neurotrain.ui.widgets import Action, button, button_row, toggle

_SWITCHES = {
    "large_text": N_("Larger text"),
    "high_contrast": N_("High contrast"),
    "reduced_motion": N_("Reduced motion"),
    "mute": N_("Mute"),
    "effort_sound": N_("Sound that follows effort"),
}
_SCAN_SECONDS = (1.2, 2.0, 3.0, 4.5)


class ComfortScreen(Screen):
    """Every control takes one press, so that a single muscle can work it."""

    name = "comfort"

    def draw(self, canvas: Canvas) -> None:
        comfort = self.app.profile.comfort
        self.header(canvas, _("Comfort"), _("Remembered for {participant}.").format(participant=self.app.participant))
        rows = iter(BODY.inset(100, 0).rows(len(_SWITCHES) + 2, 12))
        languages = list(LANGUAGES)
        following = languages[(languages.index(comfort.language) + 1) % len(languages)]
        language = Action(LANGUAGES[comfort.language], partial(self._set, "language", following), by_muscle=True)
        button(canvas, self._row(canvas, next(rows), "Language / Idioma"), language, size=22)
        for name, title in _SWITCHES.items():
            place = self._row(canvas, next(rows), _(title))
            toggle(canvas, place, _(title), getattr(comfort, name), partial(self._set, name), by_muscle=True)
        slower = next((seconds for seconds in _SCAN_SECONDS if seconds > comfort.scan_s), _SCAN_SECONDS[0])
        pace = Action(f"{comfort.scan_s:g} s", partial(self._set, "scan_s", slower), by_muscle=True)
        button(canvas, self._row(canvas, next(rows), _("Time on each choice, with one muscle")), pace, size=22)
        button_row(canvas, [Action(_("Done"), self.back, "tick", primary=True, by_muscle=True)])

    def _row(self, canvas: Canvas, box: Box, title: str) -> Box:
        canvas.panel(box, radius=14)
        caption, control = box.cut_left(box.width - 300)
        canvas.text(title, caption.inset(20, 2))
        return control

    def _set(self, name: str, value: object) -> None:
        setattr(self.app.profile.comfort, name, value)
        self.app.apply_comfort(self.app.profile.comfort)
        self.app.save_profile()
