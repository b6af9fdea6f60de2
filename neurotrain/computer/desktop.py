"""The system's pointer and keys, through pynput."""

import logging
from collections.abc import Callable
from typing import Any, Protocol

from neurotrain.errors import NeurotrainError, import_extra
from neurotrain.i18n import _
from neurotrain.session.background import in_background


class Desktop(Protocol):
    """A name is a `settings.KeyName`."""

    def move(self, across: int, down: int) -> None: ...

    def press(self, name: str) -> None: ...

    def release(self, name: str) -> None: ...

    def click(self, name: str, count: int = 1) -> None: ...

    def close(self) -> None:
        """Let go of everything that is still down."""


class SystemDesktop:
    """Calls `on_escape`, from another thread, when Esc is pressed in any program. It looks at no other key."""

    def __init__(self, on_escape: Callable[[], object]):
        try:
            pynput = import_extra("pynput", "computer")
            self._mouse, self._keyboard = pynput.mouse.Controller(), pynput.keyboard.Controller()
        except NeurotrainError:
            raise
        except Exception as error:  # pynput passes on whatever its platform's library raises.
            logging.getLogger(__name__).warning("pynput could not start: %s", error)
            raise NeurotrainError(_("This desktop does not let neurotrain move the pointer or press keys.")) from error
        self._buttons, self._keys = pynput.mouse.Button, pynput.keyboard.Key
        self._down: set[str] = set()

        def on_press(key: object) -> None:
            if key == self._keys.esc:
                on_escape()

        self._listener = pynput.keyboard.Listener(on_press=on_press)
        self._listener.start()

    def move(self, across: int, down: int) -> None:
        self._mouse.move(across, down)

    def press(self, name: str) -> None:
        device, part = self._find(name)
        self._down.add(name)
        device.press(part)

    def release(self, name: str) -> None:
        device, part = self._find(name)
        device.release(part)
        self._down.discard(name)

    def click(self, name: str, count: int = 1) -> None:
        device, part = self._find(name)
        if device is self._mouse:
            device.click(part, count)
        else:
            device.tap(part)

    def close(self) -> None:
        try:
            for name in list(self._down):
                self.release(name)
        finally:
            # Stopping waits for the listener to have started, which it never does where it is not allowed.
            in_background(self._listener.stop)

    def _find(self, name: str) -> tuple[Any, Any]:
        if name.endswith("_button"):
            return self._mouse, self._buttons[name.removesuffix("_button")]
        return self._keyboard, name if len(name) == 1 else self._keys[name]
