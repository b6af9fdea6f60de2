"""What each key does, and the task of copying phrases. No event or measure holds a character that was typed."""

from collections import deque
from dataclasses import dataclass, replace
from typing import Literal, cast

from neurotrain.decoding.control import TICK_S, Control
from neurotrain.i18n import language
from neurotrain.session.rules import Measures, Rules, Setup

from .choosers import Pointer, Scanner
from .editor import Editor, slot_mark
from .layout import Key, Page, Rows, rows_of
from .measures import Copy, copy_measures, matching, private_measures
from .scene import Request, Scene
from .settings import KeyboardSettings
from .words import fold, lexicon, phrases_to_copy

BETWEEN_TICKS = 200
_REQUESTS_KEPT = 4
_CHOICES_KEPT = 8


@dataclass(frozen=True)
class _Before:
    """How things stood just before a key was chosen."""

    ticks: int
    page: Page
    editor: Editor
    copy: Copy | None
    outcomes: tuple[bool, ...]


class KeyboardRules(Rules[KeyboardSettings, Scene]):
    def __init__(self, settings: KeyboardSettings, setup: Setup):
        super().__init__(settings, setup)
        # Only a how-to still has "auto" here: a recorded run's language was settled before it began.
        self._language = language() if settings.language == "auto" else settings.language
        self._selection = settings.selection if setup.muscles > 1 else "scan"
        self.scans = self._selection == "scan"
        self._chooser = Scanner(settings) if self.scans else Pointer(settings)
        self._page: Page = "letters"
        self._editor = self._new_editor()
        self._selections = self._between = self._chosen_at = self._requested = 0
        self._befores: deque[_Before] = deque(maxlen=_CHOICES_KEPT)
        self._chosen: tuple[int, Key] | None = None
        self._requests: tuple[Request, ...] = ()
        self._copies: list[Copy] = []
        self._outcomes: tuple[bool, ...] = ()
        if not settings.practice:
            stock = phrases_to_copy(self._language)
            self._waiting = [stock[index] for index in self.rng.random(len(stock)).argsort()[: settings.phrases]]
            self._copies.append(Copy(self._waiting.pop(0)))

    @property
    def _rows(self) -> Rows:
        settings = self.settings
        return rows_of(self._page, self._language, settings.layout, settings.prediction, settings.practice)

    def _new_editor(self) -> Editor:
        return Editor(self._language, lexicon(self._language) if self.settings.prediction else None)

    def step(self, control: Control) -> None:
        if self._between:
            self._between -= 1
            if not self._between:
                self._next_phrase()
            return
        if self._copies:
            if not self._copies[-1].ticks:
                self.emit("phrase", number=len(self._copies), prompt=self._copies[-1].phrase)
                self.cue("prompt")
            self._copies[-1].ticks += 1
        if key := self._chooser.step(control, self._rows):
            self.choose(key)

    def choose(self, key: Key) -> None:
        """Press a key of the page that is showing."""
        page, before = self._page, self._editor.text
        row = self._chooser.cursor(self._rows).row
        copy = replace(self._copies[-1]) if self._copies else None
        self._befores.append(_Before(self.ticks, page, self._editor.duplicate(), copy, self._outcomes))
        self._selections += 1
        self._apply(key)
        self._chosen, self._chosen_at = (row, key) if self._page == page else None, self.ticks
        self._chooser.restart()
        if self._copies:
            self._score(key, before)
        else:
            self.cue("select")

    def take_back(self, ticks: int) -> None:
        selections = self._selections
        while self._befores and self._befores[-1].ticks > self.ticks - ticks:
            before = self._befores.pop()
            self._page, self._editor, self._outcomes = before.page, before.editor, before.outcomes
            self._selections, self._between, self._chosen = self._selections - 1, 0, None
            if before.copy:
                self._copies[-1] = replace(before.copy, ticks=self._copies[-1].ticks)
                self.attempts.pop()
        self._chooser.restart()
        if selections > self._selections:
            self.emit("taken_back", selections=selections - self._selections)

    def _apply(self, key: Key) -> None:
        editor, self._page = self._editor, "letters"
        match key.kind:
            case "character":
                editor.type(key.value)
                self._page = "more" if key.value.isdigit() else "letters"
            case "word":
                editor.accept(int(key.value))
            case "delete":
                editor.delete()
            case "shift":
                editor.shift()
            case "clear":
                editor.clear()
            case "page":
                self._page = cast(Page, key.value)
            case "speak":
                self._request("speak", editor.text)
            case "phrase":
                editor.add_phrase(int(key.value))
                self._request("speak", slot_mark(int(key.value)))
            case "save":
                self._request("save", editor.text, int(key.value))
                editor.clear(undoable=False)

    def _request(self, action: Literal["speak", "save"], text: str, slot: int = 0) -> None:
        self._requested += 1
        self._requests = (*self._requests, Request(self._requested, action, text, slot))[-_REQUESTS_KEPT:]

    def _score(self, key: Key, before: str) -> None:
        copy, text = self._copies[-1], self._editor.text
        copy.text = text
        copy.selections += 1
        if key.kind == "delete":
            copy.erased += len(before) - matching(before, text)
        right = self._helps(key, before, copy)
        self.attempt(right, sound="select" if right else "bounce")
        if copy.exact or key.kind == "next":
            self._outcomes += (copy.exact,)
            self._between = BETWEEN_TICKS
            self.emit("phrase_ended", number=len(self._copies), exact=copy.exact, selections=copy.selections)
            self.cue("success" if copy.exact else "miss")

    def _helps(self, key: Key, before: str, copy: Copy) -> bool:
        """Whether a key brought the phrase nearer."""
        goal, text = copy.phrase + " ", copy.text
        was_right = matching(before, goal)
        if key.kind == "delete":
            return was_right < len(before)
        if key.kind == "shift":
            return goal[was_right].isupper() == self._editor.capital
        if key.kind == "page":
            wanted = goal[was_right].lower() if was_right == len(before) else ""
            return any(each.value == wanted for row in self._rows for each in row) or (
                not wanted and key.value == "letters"
            )
        # A letter may be typed without its accent, for a suggestion to put right.
        return len(text) > len(before) and fold(goal).startswith(fold(text))

    def _next_phrase(self) -> None:
        if not self._waiting:
            self._between, self.finished = 1, True
            return
        self._copies.append(Copy(self._waiting.pop(0)))
        self._editor, self._chosen = self._new_editor(), None
        self._befores.clear()
        self._chooser.restart()

    def scene(self) -> Scene:
        editor, rows = self._editor, self._rows
        return Scene(
            language=self._language,
            selection=self._selection,
            page=self._page,
            rows=rows,
            cursor=self._chooser.cursor(rows),
            text=editor.text,
            suggestions=tuple(map(editor.shown, editor.suggestions)),
            capital=editor.capital,
            phrase=self._copies[-1].phrase if self._copies else "",
            outcomes=self._outcomes,
            phrases=self.settings.phrases,
            between=bool(self._between),
            selections=self._selections,
            chosen=self._chosen,
            chosen_s=(self.ticks - self._chosen_at) * TICK_S,
            requests=self._requests,
        )

    def measures(self) -> Measures:
        own = copy_measures(self._copies) if self._copies else private_measures()
        return {"selections": self._selections, "selection_method": self._selection, **own}
