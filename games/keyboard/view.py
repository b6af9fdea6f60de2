"""Draws the keyboard, and in real play speaks and saves phrases."""

from concurrent.futures import Future
from dataclasses import replace

from neurotrain.errors import NeurotrainError
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.theme import HEADING, SMALL, TITLE
from neurotrain.ui.view import Live, View

from .editor import with_phrases
from .keys import draw_keys
from .measures import matching
from .saved import SavedPhrases, usual_slots
from .scene import Request, Scene
from .speech import Voice

_SLIPS_SHOWN = 1
_NOTE_KEYS = 2


class KeyboardView(View[Scene]):
    def __init__(self) -> None:
        self._voice: Voice | None = None
        self._saved: SavedPhrases | None = None
        self._slots: list[str] = []
        self._speaking: Future[bool] | None = None
        self._served = self._selections = self._noted_at = 0
        self._note = ""

    def draw(self, canvas: Canvas, scene: Scene, live: Live) -> None:
        paper, rest = STAGE.inset(8, 0).cut_top(124, 26)
        keys, hint = rest.cut_top(376, 6)
        self._selections = scene.selections
        if live.playing:
            self._serve(scene, live)
        elif not scene.phrase or len(scene.text) - matching(scene.text, scene.phrase + " ") > _SLIPS_SHOWN:
            _draw_private(canvas)  # The pointer alone would give away what was written.
            return
        elif (right := matching(scene.text, scene.phrase + " ")) < len(scene.text):
            scene = replace(scene, text=scene.text[:right] + "•", suggestions=())
        canvas.panel(paper)
        if scene.phrase:
            _draw_copy(canvas, paper, scene)
        else:
            _draw_free_text(canvas, paper, with_phrases(scene.text, self._slots))
        draw_keys(canvas, keys, scene, self._slots, can_speak=bool(self._voice and self._voice.available))
        noted = self._note and scene.selections < self._noted_at + _NOTE_KEYS
        colour = canvas.theme.warn if noted else canvas.theme.muted
        canvas.text(self._note if noted else _hint(scene, live), hint, SMALL, colour, align="centre", elide=bool(noted))

    def close(self) -> None:
        if self._voice:
            self._voice.hush()

    def _tell(self, note: str) -> None:
        self._note, self._noted_at = note, self._selections

    def _serve(self, scene: Scene, live: Live) -> None:
        if scene.phrase:
            return
        try:
            if self._voice is None:
                self._voice, self._slots = Voice(scene.language), usual_slots(scene.language)
                self._saved = SavedPhrases(live.owner, scene.language, self._tell)
                self._slots = self._saved.slots
            for request in scene.requests:
                if request.number > self._served:
                    self._served = request.number
                    self._carry_out(request, self._voice)
        except NeurotrainError as error:
            self._tell(str(error))
        if self._speaking and self._speaking.done():
            if not self._speaking.result():
                self._tell(_("This computer could not speak. It needs a voice installed, and sound."))
            self._speaking = None

    def _carry_out(self, request: Request, voice: Voice) -> None:
        text = with_phrases(request.text, self._slots).strip()
        if request.action == "speak":
            self._speaking = voice.say(text) if text else None
        elif self._saved:
            self._saved.save(request.slot, text)
            self._tell(_("Saved among your phrases.") if text else _("That place is now empty."))
        else:
            self._slots[request.slot] = text
            self._tell(_("Kept for now only: your saved phrases could not be opened."))


def _hint(scene: Scene, live: Live) -> str:
    if scene.page == "save":
        return _("Choose where to keep it. It takes the place of what is there.")
    if scene.selection == "scan":
        return _("Squeeze when your key lights up.") if scene.cursor.key else _("Squeeze when your row lights up.")
    across, down = (name if len(name) < 20 else name[:18] + "…" for name in live.muscle_names[:2])
    if scene.selection == "dwell":
        hint = _("{across} goes across, {down} goes down. Rest on a key to choose it.")
    else:
        hint = _("{across} goes across, {down} goes down. Two quick squeezes choose.")
    return hint.format(across=across, down=down)


def _draw_private(canvas: Canvas) -> None:
    theme = canvas.theme
    canvas.panel(STAGE, radius=24)
    canvas.circle(STAGE.at(0.5, 0.36), 64, theme.raised)
    canvas.icon("keyboard", STAGE.at(0.5, 0.36), 72, theme.accent)
    canvas.text(_("What was written is private"), Box.around(STAGE.at(0.5, 0.58), 1000, 60), TITLE, align="centre")
    note = _("The keyboard is shown again only while a set phrase is being copied.")
    canvas.text(note, Box.around(STAGE.at(0.5, 0.68), 1100, 44), colour=theme.muted, align="centre")


def _draw_copy(canvas: Canvas, paper: Box, scene: Scene) -> None:
    theme = canvas.theme
    lines, side = paper.inset(28, 8).cut_left(paper.width - 56 - 210)
    model, line = lines.rows(2, 0)
    right = matching(scene.text, scene.phrase + " ")
    canvas.text(scene.phrase, model, 34, theme.muted, bold=True)
    good, wrong = scene.text[:right], scene.text[right:]
    good_width = min(line.width, _width(canvas, good, 34))
    canvas.text(good, line, 34, theme.good if scene.between else theme.text, bold=True)
    end = line.x + good_width
    if wrong:
        room = Box(end, line.y, line.right - end, line.height)
        wrong = _tail(canvas, wrong, room.width, 34)
        canvas.text(wrong, room, 34, theme.bad, bold=True, elide=True)
        canvas.panel(Box(end, line.bottom - 5, _width(canvas, wrong, 34), 4), theme.bad, 2)
        end += _width(canvas, wrong, 34)
    if not scene.between:
        canvas.panel(Box(end + 2, line.y + 7, 3, line.height - 14), theme.accent, 1)
    above, below = side.rows(2, 0)
    number = len(scene.outcomes) + (not scene.between)
    count = _("Phrase {number} of {count}").format(number=number, count=scene.phrases)
    canvas.text(count if scene.phrases > 1 else _("Copy this phrase"), above, SMALL, theme.muted, align="right")
    if scene.between and scene.outcomes[-1]:
        taken = canvas.text(_("Well done!"), below.cut_left(36)[1], HEADING, theme.good, bold=True, align="right")
        canvas.icon("star", (taken.x - 22, below.centre[1]), 30, theme.good)


def _draw_free_text(canvas: Canvas, paper: Box, text: str) -> None:
    theme, room = canvas.theme, paper.inset(28, 8)
    if not text:
        canvas.text(_("Write what you like. It is not scored or reported."), room, HEADING, theme.muted)
        return
    last = _tail(canvas, text, room.width, 34)
    earlier = _tail(canvas, text[: len(text) - len(last)], room.width, 34)
    above, line = room.rows(2, 0) if earlier else (room, room.inset(0, room.height / 4))
    canvas.text(earlier, above, 34, bold=True, elide=True)
    canvas.text(last, line, 34, bold=True, elide=True)
    canvas.panel(Box(line.x + _width(canvas, last, 34) + 2, line.y + 7, 3, line.height - 14), theme.accent, 1)


def _width(canvas: Canvas, text: str, size: float) -> float:
    return canvas.text_width(text, size, bold=True) - 2


def _tail(canvas: Canvas, text: str, width: float, size: float) -> str:
    """As much of the end as fits on one line, from the start of a word if it can."""
    tail = text[-120:]
    while tail and _width(canvas, tail, size) > width - 8:
        rest = tail.partition(" ")[2]
        tail = rest if rest.strip() else tail[1:]
    return tail
