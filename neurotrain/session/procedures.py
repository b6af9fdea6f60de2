"""How a calibration procedure describes itself, and what it is given."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal

from neurotrain.decoding.control import Signal
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import N_, _
from neurotrain.recording.records import Tap
from neurotrain.session.activity import Activity
from neurotrain.session.settings import Settings, setting
from neurotrain.session.tools import load_plugins

if TYPE_CHECKING:
    from neurotrain.decoding.calibration import Calibration
    from neurotrain.ui.view import View


class CalibrationSettings(Settings):
    """The `[calibration]` table of a protocol."""

    procedure: Literal["full", "two_step"] = setting(
        "full",
        N_("Procedure"),
        N_("Two steps (rest, then a strong effort) are enough for tools that use no states."),
        labels={"full": N_("Every level"), "two_step": N_("Two steps")},
    )
    muscles: int = setting(2, N_("Muscles"), N_("A participant with one sensor uses one regardless."), low=1, high=2)
    states: Literal[5, 7] = setting(
        5,
        N_("States"),
        N_("Five is rest, weak and strong; seven adds medium. One muscle has three or four."),
        labels={5: N_("Five"), 7: N_("Seven")},
    )
    hold_s: int = setting(4, N_("Hold each level"), N_("How long each effort is held."), low=2, high=20, unit="s")
    rest_s: int = setting(3, N_("Rest between levels"), N_("The pause before each effort."), low=2, high=60, unit="s")
    recheck: bool = setting(
        True, N_("Quick re-check"), N_("Reuse the last calibration when a short check shows that it still fits.")
    )

    @property
    def levels(self) -> int:
        """How many levels of effort each muscle is asked for."""
        return 1 if self.procedure == "two_step" else 3 if self.states == 7 else 2


@dataclass(frozen=True)
class Plan:
    """What to calibrate."""

    tap: Tap
    settings: CalibrationSettings
    muscles: int
    """How many muscles there really are: use this, not `settings.muscles`."""
    background: Callable[[Callable[[], Any]], Future[Any]]
    """Runs slow work, such as fitting, off the acquisition thread. Poll the future from `step`."""
    previous: "Calibration | None" = None
    """For a re-check: the last calibration, which has the same rate, kind and channels."""
    patterns: dict[int, Signal] | None = None
    """Patterns that the source brought, as a file does: nobody is prompted, and only the verdict is shown."""
    note: str = ""
    """Where `patterns` came from, to show with the verdict."""


class Calibrator(Activity):
    """Coaches, shows a verdict, and sets `ending` by itself: no key is ever needed.

    `calibration` stays None if nothing usable came of it, and `problem` then says why in plain words.
    """

    calibration: "Calibration | None" = None
    problem: str = ""


@dataclass(frozen=True)
class Procedure:
    """What an entry point in the group `neurotrain.procedures` names."""

    title: str
    start: Callable[[Plan], Calibrator]
    view: str

    def make_view(self) -> "View[Any]":
        view: View[Any] = resolve_name(self.view)()
        return view


@cache
def find_procedure(name: str) -> Procedure:
    procedures = load_plugins("neurotrain.procedures", Procedure)
    if name not in procedures:
        raise InputError(
            f"{_('There is no calibration called {name}.').format(name=name)} {choices_hint(name, procedures)}"
        )
    return procedures[name]
