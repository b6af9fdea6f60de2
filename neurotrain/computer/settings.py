"""How muscles work the computer. It is remembered on this computer for each participant."""

from pathlib import Path
from typing import Literal

from neurotrain.computer.steering import squeeze_setting, threshold_setting
from neurotrain.home import home_folder
from neurotrain.i18n import N_
from neurotrain.recording.stored import Stored
from neurotrain.session.settings import Settings, setting

# Esc is never among them: it is the way out.
KeyName = Literal[
    "space", "enter", "tab", "left", "right", "up", "down", "page_up", "page_down", "backspace",
    "1", "2", "3", "w", "a", "s", "d", "f7", "f8", "f11", "f12", "left_button", "right_button", "none",
]  # fmt: skip
KEY_LABELS = {
    "space": N_("Space bar"),
    "enter": N_("Enter key"),
    "tab": N_("Tab key"),
    "left": N_("Left arrow"),
    "right": N_("Right arrow"),
    "up": N_("Up arrow"),
    "down": N_("Down arrow"),
    "page_up": N_("Page Up"),
    "page_down": N_("Page Down"),
    "backspace": N_("Backspace"),
    "left_button": N_("Left mouse button"),
    "right_button": N_("Right mouse button"),
    "none": N_("No key"),
}
CLICK_LABELS = {"right": N_("Right click"), "double": N_("Double click"), "drag": N_("Start or end a drag")}


class ComputerSettings(Settings):
    mode: Literal["pointer", "keys"] = setting(
        "pointer",
        N_("What the muscles do"),
        N_("Keys suit switch-access software and simple games."),
        labels={"pointer": N_("Move the pointer"), "keys": N_("Press keys")},
    )
    speed: int = setting(500, N_("Pointer speed"), N_("Pixels a second at strong effort."), low=50, high=3000, step=50)
    second_click: Literal["right", "double", "drag"] = setting(
        "right",
        N_("Two squeezes of the second muscle"),
        N_("Two squeezes of the first muscle always click."),
        labels=CLICK_LABELS,
    )
    dwell_s: float = setting(
        0.0,
        N_("Click after resting"),
        N_("Clicks once when the pointer has rested this long after moving. 0 never does."),
        low=0,
        high=6,
        step=0.5,
        unit="s",
    )
    first_key: KeyName = setting("space", N_("First muscle's key"), N_("Used when pressing keys."), labels=KEY_LABELS)
    second_key: KeyName = setting("enter", N_("Second muscle's key"), N_("Used when pressing keys."), labels=KEY_LABELS)
    hold_keys: bool = setting(
        False,
        N_("Hold the key down"),
        N_("For as long as the contraction lasts. Otherwise each one is a single press."),
    )
    threshold: float = threshold_setting(0.2)
    squeeze_s: float = squeeze_setting()
    exit_s: int = setting(
        8,
        N_("Hold to stop"),
        N_("One unbroken contraction of this length stops the control."),
        low=4,
        high=20,
        unit="s",
    )


class ComputerFile(Stored):
    """`computer.json` in the home folder. It never says that control is on: that must be asked for each time."""

    participants: dict[str, ComputerSettings] = {}


def settings_path() -> Path:
    return home_folder() / "computer.json"
