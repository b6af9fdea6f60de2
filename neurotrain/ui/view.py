"""How a tool or a calibration is shown. A view draws; it decides nothing."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, Literal

from neurotrain.decoding.control import Control
from neurotrain.i18n import _
from neurotrain.recording.events import Scalar
from neurotrain.recording.records import Tap
from neurotrain.simulation.pilot import SceneT
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Point

if TYPE_CHECKING:
    from neurotrain.decoding.calibration import Calibration
    from neurotrain.session.monitor import Monitor


@dataclass(frozen=True)
class Live:
    """What a view may show beside its scene. A how-to or a replay may have no monitor, and drops commands."""

    muscle_names: tuple[str, ...]
    control: Control | None = None
    monitor: "Monitor | None" = None
    command: Callable[[str, Scalar], None] = lambda _name, _value: None
    playing: bool = False
    """True only in real play: the one time that a view may speak, or show what the player typed."""
    owner: str = ""
    """Tells this participant from all others on the computer, for what a view keeps outside the dataset."""


class View(ABC, Generic[SceneT]):
    """Draws inside `geometry.STAGE`, with widgets if it needs them. Animate by the scene's own time."""

    @abstractmethod
    def draw(self, canvas: Canvas, scene: SceneT, live: Live) -> None: ...

    def on_pointer(self, kind: Literal["down", "move", "up"], point: Point, live: Live) -> bool:
        """Take the mouse where it is on no widget. Return whether it was used."""
        return False

    def close(self) -> None:
        """Free anything that drawing took."""


def muscle_names(tap: Tap | None, calibration: "Calibration | None" = None) -> tuple[str, ...]:
    """What to call the two muscles on screen."""
    given = [muscle.name.strip() for muscle in tap.muscles] if tap else []
    names = tuple(name or _("Muscle {number}").format(number=n) for n, name in enumerate([*given, "", ""][:2], 1))
    return names[::-1] if calibration and calibration.second_only else names
