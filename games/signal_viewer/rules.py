"""The viewer's settings and clock."""

from dataclasses import dataclass

from neurotrain.decoding.control import Control
from neurotrain.i18n import N_
from neurotrain.session.rules import Rules
from neurotrain.session.settings import ToolSettings, setting
from neurotrain.simulation.pilot import REST, Efforts, Pilot, efforts_for


class ViewerSettings(ToolSettings):
    window_s: int = setting(5, N_("Time shown"), N_("The width of the traces at the start."), low=1, high=10, unit="s")


@dataclass(frozen=True)
class Viewing:
    seconds: float
    window_s: int


class ViewerRules(Rules[ViewerSettings, Viewing]):
    def step(self, control: Control) -> None:
        """There is nothing to decide: only the time limit ends it."""

    def scene(self) -> Viewing:
        return Viewing(self.seconds, self.settings.window_s)


class ViewerPilot(Pilot[Viewing]):
    """Tries each muscle, gently and then strongly."""

    def decide(self, scene: Viewing) -> Efforts:
        turn, phase = divmod(scene.seconds, 1.5)
        return efforts_for((2, 5, 3, 6)[int(turn) % 4]) if phase < 0.9 else REST
