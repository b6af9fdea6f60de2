"""What a therapist can set."""

from typing import Literal

from neurotrain.computer.steering import squeeze_setting, threshold_setting
from neurotrain.i18n import LANGUAGES, N_
from neurotrain.session.settings import ToolSettings, setting, time_limit


class KeyboardSettings(ToolSettings):
    duration_s: int = time_limit(300)
    phrases: int = setting(1, N_("Phrases to copy"), N_("The task ends after this many."), low=1, high=40)
    selection: Literal["double", "dwell", "scan"] = setting(
        "double",
        N_("Choosing a key"),
        N_("With one muscle, the keyboard always scans."),
        labels={"double": N_("Double contraction"), "dwell": N_("Resting on it"), "scan": N_("Scanning")},
    )
    prediction: bool = setting(True, N_("Suggest words"), N_("The top row offers five likely words."))
    language: Literal["auto", "en", "es"] = setting(
        "auto",
        N_("Writing language"),
        N_("For letters, suggestions, phrases and speech. Automatic follows the window."),
        labels={"auto": N_("Automatic"), **LANGUAGES},
    )
    layout: Literal["alphabet", "frequency"] = setting(
        "alphabet",
        N_("Order of the letters"),
        N_("The alphabet is easier to search. Commonest first needs less effort."),
        labels={"alphabet": N_("Alphabet"), "frequency": N_("Commonest first")},
    )
    speed: float = setting(
        3.5, N_("Pointer speed"), N_("Keys a second at strong effort. Less effort is slower."), low=1, high=8, step=0.5
    )
    threshold: float = threshold_setting(0.15)
    squeeze_s: float = squeeze_setting()
    dwell_s: float = setting(
        1.5, N_("Time to rest on a key"), N_("Resting this long chooses it."), low=0.6, high=5, step=0.1, unit="s"
    )
    scan_s: float = setting(
        1.1, N_("Scanning time"), N_("How long each row or key stays lit."), low=0.5, high=6, step=0.1, unit="s"
    )
