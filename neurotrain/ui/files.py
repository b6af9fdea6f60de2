"""Choosing a file inside the window, and handing a file or folder to the system."""

import os
import string
import subprocess
import sys
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs
import pygame

from neurotrain.errors import InputError, describe_os_error
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.dialogs import Ask, Message, Wait
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.screen import Screen, Steps
from neurotrain.ui.widgets import Action, Pager, button_row, card

if TYPE_CHECKING:
    from neurotrain.ui.app import App


def open_with_system(app: "App", path: Path) -> None:
    """Show a folder or page in the user's own program. The window steps aside for it."""
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            opener = "open" if sys.platform == "darwin" else "xdg-open"
            app.launch([opener, str(path.absolute())])
    except (OSError, subprocess.SubprocessError):
        app.tell(_("It could not be opened from here. You will find it at {path}").format(path=path))
    else:
        app.step_aside()


class FilePicker(Screen):
    """Closes with the path of a file. One can also be typed, or dropped on the window."""

    name = "files"

    def __init__(self, app: "App", title: str, suffixes: Collection[str] = (), folder: Path | None = None):
        super().__init__(app)
        self.title, self._suffixes = title, suffixes
        self._pager = Pager(18)
        documents = platformdirs.user_documents_path()
        self._folder = Path.home()
        self._entries: list[tuple[Path, bool]] = []
        self._enter(folder or (documents if documents.is_dir() else Path.home()))

    def on_event(self, event: pygame.Event) -> bool:
        if event.type == pygame.DROPFILE:
            self._take(Path(event.file))
        return event.type == pygame.DROPFILE

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, self.title, str(self._folder)[-90:], elide=True)
        places = [place for row in BODY.rows(6, 10) for place in row.columns(3, 10)]
        for place, index in zip(places, self._pager.visible(len(self._entries)), strict=False):
            path, is_folder = self._entries[index]
            action = Action(path.name or str(path), partial(self._take, path), "folder" if is_folder else "page")
            card(canvas, place, action, elide=True)
        if not self._entries:
            canvas.text(_("Nothing suitable is in this folder."), BODY, colour=canvas.theme.muted, align="centre")
        self._pager.draw(canvas, len(self._entries))
        actions = [Action(_("Type a path"), self._type), Action(_("Up one folder"), self._up, "up")]
        button_row(canvas, actions, Box(330, 632, 902, 60))

    def _take(self, path: Path | None) -> None:
        if path and path.is_dir():
            self._enter(path)
        elif path:
            self.close(path)

    def _type(self) -> None:
        self.app.push(Ask(self.app, _("Type a path"), "", _existing, most=1000), self._take)

    def _up(self) -> None:
        if self._folder.parent == self._folder and sys.platform == "win32":
            drives = (Path(f"{letter}:\\") for letter in string.ascii_uppercase)
            self._entries = [(drive, True) for drive in drives if drive.exists()]
        else:
            self._enter(self._folder.parent)

    def _enter(self, folder: Path) -> None:
        try:
            with os.scandir(folder) as found:
                entries = [(Path(entry), entry.is_dir()) for entry in found if not entry.name.startswith(".")]
        except OSError as error:
            self.app.tell(describe_os_error(error))
            return
        wanted = [e for e in entries if e[1] or not self._suffixes or e[0].suffix.lower() in self._suffixes]
        self._entries = sorted(wanted, key=lambda entry: (not entry[1], entry[0].name.lower()))
        self._folder, self._pager.page, self.focus = folder.absolute(), 0, None


def open_recording(app: "App", title: str, folder: Path | None = None) -> Steps:
    """Returns the path of a readable recording and the rate that the user gave for it, if any; or None."""
    from neurotrain.formats.model import MissingRateError
    from neurotrain.formats.reading import read_recording

    while path := (yield FilePicker(app, title, folder=folder)):
        folder, rate = path.parent, None
        while reading := (yield Wait(app, _("Opening…"), app.background(partial(read_recording, path, rate)))):
            try:
                reading.result()
                return path, rate
            except MissingRateError:
                question = _("This file does not say how many samples it has a second.")
                if not (rate := (yield Ask(app, _("Sampling rate in Hz"), question, _rate, most=12))):
                    break
            except InputError as error:
                yield Message(
                    app, _("That file cannot be opened"), str(error).replace(str(path), path.name), icon="warning"
                )
                break
    return None


def _rate(text: str) -> float:
    try:
        rate = float(text.lower().removesuffix("hz").replace(",", "."))
    except ValueError:
        rate = 0
    # "1,000" and "1.000" could be one or a thousand.
    if not 10 <= rate <= 1_000_000:
        raise InputError(_("Type a number from 10 to 1000000, with no thousands separator."))
    return rate


def _existing(text: str) -> Path:
    path = Path(os.path.expanduser(text.strip().strip('"')))  # noqa: PTH111  It does not raise on an unknown user.
    if not text.strip() or not os.path.exists(path):  # noqa: PTH110  Nor this on a name that is too long.
        raise InputError(_("{place} does not exist.").format(place=path))
    return path
