"""How a tool describes itself, and how tools are found."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _
from neurotrain.recording.records import RunRecord
from neurotrain.session.rules import Rules, Setup
from neurotrain.session.settings import ToolSettings
from neurotrain.simulation.pilot import Pilot

if TYPE_CHECKING:
    from neurotrain.ui.view import View

_T = TypeVar("_T")


@dataclass(frozen=True)
class Headline:
    """A measure that the summary shows."""

    measure: str
    title: str
    pattern: str = "{:.0f}"
    best: Literal["high", "low"] | None = None
    """Which way a personal best lies, if it has one."""
    beside: str = ""
    """Show it only when this other measure is there too."""


@dataclass(frozen=True)
class Tool:
    """What an entry point in the group `neurotrain.tools` names. Mark the texts with `N_`."""

    name: str
    title: str
    blurb: str
    how_to: tuple[str, ...]
    """Two or three short sentences, shown in turn while `pilot` plays the tool in miniature."""
    settings: type[ToolSettings]
    rules: Callable[[Any, Setup], Rules[Any, Any]]
    pilot: Callable[[], Pilot[Any]]
    view: str
    """`module:Class` of the `View`, so that rules can be replayed without loading pygame."""
    rules_version: int = 1
    """Raise it whenever the same signal would give other measures."""
    control: Literal["effort", "states", "none"] = "effort"
    """What the rules need: "effort" makes do with a two-step calibration, and "none" with none."""
    physical: bool = False
    """It measures effort in the sensor's units, so the decoder's gain and dead zone are not applied."""
    headlines: tuple[Headline, ...] = ()
    icon: str = "play"
    rung: int = 100
    """Its place on the launcher's ladder, easiest first."""
    carry_over: Callable[[Any, Iterable[RunRecord]], ToolSettings] | None = None
    """Adjusts the settings from this participant's earlier results of the tool, newest first."""
    carries_within_session: bool = False
    """`carry_over` is given only the results of the session under way."""

    def make_view(self) -> "View[Any]":
        view: View[Any] = resolve_name(self.view)()
        return view


def load_plugins(group: str, kind: type[_T]) -> dict[str, _T]:
    """Everything in an entry-point group. One that cannot be loaded is logged and left out."""
    found = {}
    for entry in entry_points(group=group):
        try:
            plugin = entry.load()
            if not isinstance(plugin, kind):
                raise TypeError(f"{entry.value} is not a {kind.__name__}")
        except Exception:
            logging.getLogger(__name__).exception("The plug-in %s could not be loaded", entry.name)
        else:
            found[entry.name] = plugin
    return found


@cache
def all_tools() -> dict[str, Tool]:
    """The installed tools by name, in the order of the ladder."""
    tools = sorted(load_plugins("neurotrain.tools", Tool).values(), key=lambda tool: (tool.rung, tool.name))
    return {tool.name: tool for tool in tools}


def find_tool(name: str) -> Tool:
    if name not in all_tools():
        raise InputError(f"{_('There is no tool called {name}.').format(name=name)} {choices_hint(name, all_tools())}")
    return all_tools()[name]
