"""Choosing, assigning and editing protocols on screen."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from neurotrain.clinic.protocol import MAX_STEPS
from neurotrain.clinic.protocol_editing import ProtocolDraft
from neurotrain.clinic.protocol_files import (
    DEFAULT_PROTOCOL,
    find_protocol,
    own_folder,
    protocol_paths,
    read_protocol_text,
    unused_path,
)
from neurotrain.errors import InputError, StorageError
from neurotrain.files import write_atomically
from neurotrain.i18n import N_, _
from neurotrain.recording.profile import Wiring
from neurotrain.session.tools import all_tools
from neurotrain.ui.app import App
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.dialogs import Choose, Message, Option
from neurotrain.ui.files import FilePicker
from neurotrain.ui.form import Form, FormScreen, value_text
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.launcher.sittings import play_freely
from neurotrain.ui.screen import Screen, Steps
from neurotrain.ui.widgets import Action, Pager, button, button_row, card

_TABLES = {"": N_("General"), "calibration": N_("Calibration"), "decoder": N_("Decoder"), "stop": N_("Stop rules")}
_FROM_FILE = object()


def choose_protocol(app: App, wiring: Wiring) -> Steps:
    """Returns whether one was assigned to the participant."""
    while True:
        screen = Choose(app, _("Protocols"), _("Open one to assign it, change it or try a step."), _options(app))
        screen.name, screen.elide = "protocols", True
        screen.actions = [Action(_("Open a file"), partial(screen.close, _FROM_FILE), "folder")]
        path = yield screen
        if path is None:
            return False
        if path is _FROM_FILE and not (path := (yield FilePicker(app, _("Open a file"), [".toml"]))):
            continue
        try:
            editor = ProtocolEditor(app, path, wiring)
        except InputError as error:
            yield Message(app, _("This protocol has a mistake"), str(error).removeprefix(f"{path}: "), icon="warning")
            continue
        if (yield editor):
            return True


def _options(app: App) -> list[Option]:
    options, assigned = [], app.profile.protocol or DEFAULT_PROTOCOL
    for name, path in protocol_paths(app.dataset).items():
        own = path.parent == own_folder(app.dataset)
        try:
            protocol = find_protocol(name, app.dataset)
            title, detail = _(protocol.name), f"{name}: {_(protocol.description)}" if own else _(protocol.description)
        except InputError:
            title, detail = name, _("This protocol has a mistake")
        options.append(Option(path, title or name, detail, "person" if own else "page", name == assigned))
    return sorted(options, key=lambda option: (not option.marked, option.icon != "person"))


class ProtocolEditor(Screen):
    """Closes with True if the protocol was assigned. A built-in one is never changed: its edits are saved as a copy."""

    name = "protocol-editor"

    def __init__(self, app: App, path: Path, wiring: Wiring):
        super().__init__(app)
        self.draft, self._path, self._wiring = ProtocolDraft(read_protocol_text(path), path), path, wiring
        self._saved_text = self.draft.text
        self._selected, self._pager = 0, Pager(5)

    @property
    def _changed(self) -> bool:
        return self.draft.text != self._saved_text

    def back(self) -> None:
        if not self._changed:
            self.close()
            return
        answers = [(_("Save"), "save"), (_("Discard"), "discard"), (_("Keep editing"), None)]
        self.app.push(Message(self.app, _("Save your changes?"), "", answers, "page"), self._leave)

    def draw(self, canvas: Canvas) -> None:
        protocol = self.draft.protocol
        self.header(
            canvas, _(protocol.name), _("Not saved yet") if self._changed else _(protocol.description), elide=True
        )
        tables, room = BODY.cut_top(54, 16)
        for place, (table, title) in zip(tables.columns(len(_TABLES)), _TABLES.items(), strict=True):
            button(canvas, place, Action(_(title), partial(self._edit_table, table)), size=22)
        steps, side = room.cut_left(884, 16)
        for place, index in zip(steps.rows(5, 10), self._pager.visible(len(protocol.steps)), strict=False):
            tool = all_tools()[protocol.steps[index].tool]
            action = Action(f"{index + 1}. {_(tool.title)}", partial(setattr, self, "_selected", index), tool.icon)
            card(canvas, place, action, self._step_words(index), marked=index == self._selected, elide=True)
        self._draw_step_buttons(canvas, side)
        self._pager.draw(canvas, len(protocol.steps), Box(48, 632, 190, 60), short=True)
        actions = [
            Action(_("Add a step"), self._add if len(protocol.steps) < MAX_STEPS else None, "plus"),
            Action(_("Save a copy"), partial(self._save, copy=True)),
            Action(_("Save"), self._save if self._changed else None),
            Action(
                _("Assign to {participant}").format(participant=self.app.participant[:8]),
                self._assign,
                "tick",
                primary=True,
            ),
        ]
        button_row(canvas, actions, Box(254, 632, 978, 60), size=22)

    def _draw_step_buttons(self, canvas: Canvas, box: Box) -> None:
        last = len(self.draft.protocol.steps) - 1
        actions = [
            Action(_("Settings"), partial(self._edit_step, "settings"), "sliders"),
            Action(_("Repeats and rest"), partial(self._edit_step, ""), "again"),
            Action(_("Try it now"), self._try, "play"),
            Action(_("Earlier"), partial(self._move, -1) if self._selected else None, "up"),
            Action(_("Later"), partial(self._move, 1) if self._selected < last else None, "down"),
            Action(_("Remove"), self._remove if last else None, "bin"),
        ]
        for place, action in zip(box.rows(len(actions), 10), actions, strict=True):
            button(canvas, place, action, size=22)

    def _step_words(self, index: int) -> str:
        step = self.draft.protocol.steps[index]
        settings = step.tool_settings()
        fields = type(settings).model_fields
        changes = [
            f"{_(fields[key].title or key)}: {value_text(fields[key], getattr(settings, key))}" for key in step.settings
        ]
        rest = _("× {count}, rest {seconds} s").format(count=step.repetitions, seconds=step.rest_s)
        return "  ·  ".join([rest, *changes])

    def _edit(self, title: str, subtitle: str, value: BaseModel, keep: Callable[[Any], None]) -> None:
        self.app.push(FormScreen(self.app, title, Form(value), subtitle), keep)

    def _edit_table(self, table: str) -> None:
        protocol = self.draft.protocol
        self._edit(
            _(_TABLES[table]), "", getattr(protocol, table) if table else protocol, partial(self.draft.change, table)
        )

    def _edit_step(self, table: str) -> None:
        step = self.draft.protocol.steps[self._selected]
        where = _("Step {number}").format(number=self._selected + 1)
        keep = partial(self.draft.change_step, self._selected, table)
        self._edit(_(all_tools()[step.tool].title), where, step.tool_settings() if table else step, keep)

    def _try(self) -> None:
        protocol, index = self.draft.protocol, self._selected
        step = protocol.steps[index]
        trial = play_freely(self.app, self._wiring, protocol, all_tools()[step.tool], step.tool_settings())
        self.app.run_flow(trial, partial(self.draft.change_step, index, "settings"))

    def _select(self, index: int) -> None:
        self._selected, self._pager.page = index, index // self._pager.per_page

    def _move(self, by: int) -> None:
        self.draft.move_step(self._selected, self._selected + by)
        self._select(self._selected + by)

    def _remove(self) -> None:
        self.draft.remove_step(self._selected)
        self._select(min(self._selected, len(self.draft.protocol.steps) - 1))

    def _add(self) -> None:
        def add(tool: str | None) -> None:
            if tool:
                self.draft.add_step(self._selected + 1, tool)
                self._select(self._selected + 1)

        options = [Option(tool.name, _(tool.title), _(tool.blurb), tool.icon) for tool in all_tools().values()]
        self.app.push(Choose(self.app, _("Add a step"), "", options), add)

    def _save(self, *, copy: bool = False) -> bool:
        in_place = not copy and self._path.parent == own_folder(self.app.dataset)
        path = self._path if in_place else unused_path(self.draft.protocol.name, self.app.dataset)
        try:
            write_atomically(path, self.draft.text)
        except StorageError as error:  # Staying here keeps the edits.
            self.app.push(Message(self.app, _("Not saved yet"), str(error), icon="warning"))
            return False
        self._path, self._saved_text = path, self.draft.text
        self.app.tell(_("Saved as {name}.").format(name=path.stem))
        return True

    def _assign(self) -> None:
        listed = self._path in protocol_paths(self.app.dataset).values()
        if (listed and not self._changed) or self._save():
            self.app.profile.protocol = self._path.stem
            self.app.save_profile()
            self.close(True)

    def _leave(self, answer: str | None) -> None:
        if answer == "discard" or (answer == "save" and self._save()):
            self.close()
