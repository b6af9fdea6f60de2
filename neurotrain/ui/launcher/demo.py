"""A whole session with nobody at the keys, through the same screens that a patient sees."""

from dataclasses import replace
from pathlib import Path

import pygame

from neurotrain.clinic.protocol import Protocol
from neurotrain.clinic.protocol_files import find_protocol
from neurotrain.devices.address import Address
from neurotrain.files import replacing
from neurotrain.recording.profile import Wiring
from neurotrain.recording.records import RunRecord
from neurotrain.ui.app import FRAME_S, App
from neurotrain.ui.launcher.home import HomeScreen
from neurotrain.ui.launcher.run_screen import RunScreen
from neurotrain.ui.launcher.sittings import follow_protocol
from neurotrain.ui.screen import Screen, Steps

DEMO_PARTICIPANT, DEMO_PROTOCOL = "demo", "demo"
_HEADLESS_TURN_S = 0.1
_MENU_SHOT_S, _RUN_SHOTS_S = (3.5,), (2.5, 9.0, 24.0, 50.0)


def seeded(source: str, seed: int) -> str:
    """A simulated source with this seed, unless it names its own."""
    address = Address.parse(source)
    return (
        str(replace(address, options={"seed": str(seed), **address.options}))
        if address.scheme in ("sim", "keys")
        else source
    )


def watch_demo(app: App) -> Steps:
    """From the launcher: the demo's runs go to a participant of their own."""
    participant, comfort = app.participant, app.profile.comfort
    app.select_participant(DEMO_PARTICIPANT, remember=False)
    app.apply_comfort(comfort)
    app.unattended = True
    try:
        yield from follow_protocol(app, Wiring(source="sim"), find_protocol(DEMO_PROTOCOL), [])
    finally:
        app.unattended = False
        app.select_participant(participant)


def run_demo(app: App, wiring: Wiring, protocol: Protocol, screenshots: Path | None = None) -> list[RunRecord]:
    """Run the app until the session is over, and return the results of its tools."""
    records: list[RunRecord] = []

    def steps() -> Steps:
        home = HomeScreen(app, protocol, wiring.source)
        if (yield home) == "session":
            yield from follow_protocol(app, wiring, protocol, records)

    app.unattended = True
    camera = _Camera(app, screenshots) if screenshots else None
    app.run_flow(steps())
    headless = app.launch_options.headless
    try:
        while app.stack:
            app.turn(_HEADLESS_TURN_S, draw=False) if headless else app.paced_turn()
            if camera and app.stack:
                camera.look(_HEADLESS_TURN_S if headless else FRAME_S)
    finally:
        app.shut_down()
    return records


class _Camera:
    """Takes each screen once, and a run a few times and near its end."""

    def __init__(self, app: App, folder: Path):
        self._app, self._folder = app, folder
        self._screen: Screen | None = None
        self._due: list[float] = []
        self._latest: pygame.Surface | None = None
        self._since_s = 0.0
        self._count = 0

    def look(self, seconds: float) -> None:
        screen = self._app.screen
        if screen is not self._screen:
            if self._screen and self._latest:
                self._save(self._latest, self._screen.name)
            self._screen, self._latest = screen, None
            self._due = list(_RUN_SHOTS_S if isinstance(screen, RunScreen) else _MENU_SHOT_S)
        self._since_s += seconds
        if self._due and screen.age >= self._due[0]:
            self._due.pop(0)
            self._app.draw()
            self._save(self._app.surface, screen.name)
        elif isinstance(screen, RunScreen) and self._since_s >= 2 and not screen.run.activity.ending:
            self._app.draw()
            self._latest, self._since_s = self._app.surface.copy(), 0.0

    def _save(self, image: pygame.Surface, name: str) -> None:
        self._count += 1
        with replacing(self._folder / f"{self._count:02}-{name}.png") as partial, partial.open("wb") as file:
            pygame.image.save(image, file, "png")
