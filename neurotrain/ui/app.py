"""The window's loop: a stack of screens, and what they share."""

import logging
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import pygame

from neurotrain.decoding.control import TICK_S
from neurotrain.errors import NeurotrainError, StorageError, describe_os_error
from neurotrain.home import home_folder, log_file
from neurotrain.i18n import _, language, set_language
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.profile import Comfort, Profile, Wiring
from neurotrain.recording.stored import Stored
from neurotrain.session.background import in_background, settle
from neurotrain.ui import focus
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.dialogs import Message
from neurotrain.ui.geometry import Box
from neurotrain.ui.muscle_menu import MuscleMenu
from neurotrain.ui.screen import Flow, Screen, Steps
from neurotrain.ui.sounds import Sounds
from neurotrain.ui.theme import make_theme
from neurotrain.ui.view import muscle_names
from neurotrain.ui.widgets import notice
from neurotrain.ui.window import open_window

if TYPE_CHECKING:
    from neurotrain.session.achievements import Achievements
    from neurotrain.session.engine import Engine
    from neurotrain.session.training import Training

_T = TypeVar("_T")
_log = logging.getLogger(__name__)

FRAME_S = 1 / 60
_TOAST_S = 7.0
_UNATTENDED_S = 5.0
_DOUBLE_CLICK_S = 0.5
_ATTENDED_S = 120.0
_REPEATING = (pygame.K_LEFT, pygame.K_RIGHT, pygame.K_UP, pygame.K_DOWN, pygame.K_BACKSPACE, pygame.K_TAB)


class Remembered(Stored):
    """`settings.json` in the home folder: who last trained with each dataset on this computer."""

    participants: dict[str, str] = {}


@dataclass(frozen=True)
class Launch:
    """How the app was started."""

    size: tuple[int, int] | None = (1280, 720)
    """None is fullscreen."""
    headless: bool = False
    """No screen and no clock: each turn lets its own time of signal pass, as fast as it can."""
    seed: int | None = None
    lsl_out: bool = False
    strict: bool = False
    """Raise unexpected errors, which are otherwise logged and explained."""


class App:
    """`turn` makes one frame, so a test can drive it as well as `run` does."""

    def __init__(self, dataset: Dataset, launch: Launch | None = None):
        self.dataset, self.launch_options = dataset, launch or Launch()
        self.surface = open_window(self.launch_options.size, headless=self.launch_options.headless)
        sys.setswitchinterval(0.001)  # So that drawing never keeps the acquisition thread waiting for long.
        self.stack: list[Screen] = []
        self.sounds = Sounds()
        self.participant = ""
        self.profile = Profile()
        self.engine: Engine | None = None
        self.training: Training | None = None
        self.hands_free = False
        """Screens go on by themselves, and muscles work the menus."""
        self.unattended = False
        """The demo: nobody is there, so screens go on sooner."""
        self.restart: Callable[[], object] | None = None
        """Shows the launcher again after an error. Without it, errors end the program."""
        self.failures = 0
        """How many errors have led back to the launcher."""
        self.achievements: Achievements | None = None
        self._deferred: list[Callable[[], object]] = []
        self._turned_at = self._due_at = self._age_s = 0.0
        self._touched_s = -_ATTENDED_S
        self.toasts: deque[str] = deque(maxlen=4)
        self._toast_s = self._waited_s = 0.0
        self._held_keys: set[int] = set()
        self._pointer: tuple[int, int] | None = None
        self._children: list[subprocess.Popen[bytes]] = []
        self._menu = MuscleMenu(self.profile.comfort.scan_s)
        self.apply_comfort(self.profile.comfort)
        self.canvas = Canvas(self.surface, self.theme)
        self._drawn: Screen | None = None

    @property
    def screen(self) -> Screen:
        return self.stack[-1]

    @property
    def muscle_names(self) -> tuple[str, ...]:
        """In the order of the efforts that the calibration in hand gives."""
        return (
            muscle_names(self.training.engine.tap, self.training.calibration) if self.training else muscle_names(None)
        )

    @property
    def attended(self) -> bool:
        """Whether a hand has been at the keys or the mouse lately."""
        return self._age_s - self._touched_s < _ATTENDED_S

    @property
    def simulated(self) -> bool:
        return bool(self.training and self.training.engine.info.simulated)

    # Screens

    def push(self, screen: Screen, then: Callable[[Any], object] | None = None) -> None:
        """Show a screen; `then` gets what it closes with."""
        screen.then = then
        self.stack.append(screen)
        self.restart_menu()
        self.sounds.play(screen.cue)
        if isinstance(screen, Flow):
            screen.proceed()

    def run_flow(self, steps: Steps, then: Callable[[Any], object] | None = None) -> None:
        self.push(Flow(self, steps), then)

    def pop(self, screen: Screen, result: Any) -> None:
        """Close a screen, and any above it."""
        if screen not in self.stack:
            return
        self.unwind(self.stack.index(screen))
        if screen.then:
            screen.then(result)
        if self.stack and self.screen.age:
            self.screen.on_resume()

    def unwind(self, depth: int) -> None:
        """Drop screens, with no results, until this many remain."""
        while len(self.stack) > depth:
            self.stack.pop().on_close()
        self.restart_menu()

    def restart_menu(self) -> None:
        """The choices on screen have changed."""
        self._menu, self._waited_s = MuscleMenu(self.profile.comfort.scan_s), 0.0

    def tell(self, message: str) -> None:
        """Show a line for a few seconds, over whatever is on screen. Any thread may call it."""
        self.toasts.append(message)

    # The participant and their source

    def remembered(self) -> Remembered:
        return Remembered.load_or_default(home_folder() / "settings.json", self.tell)

    def select_participant(self, code: str, *, remember: bool = True) -> None:
        """Add the participant if need be, and take up their settings."""
        self.disconnect()
        try:
            code = self.dataset.add_participant(code)
        except StorageError:
            if code not in self.dataset.participants():  # Else the first run says so, in their language, hands-free.
                raise
        self.participant, self.profile = code, self.dataset.profile(code, self.tell)
        self.achievements = None
        if not self.dataset.profile_path(code).exists() and language() == "es":
            self.profile.comfort.language = "es"  # Someone new starts in the language that is on screen.
        self.apply_comfort(self.profile.comfort)
        if remember:
            settings = self.remembered()
            if settings.participants.get(str(self.dataset.root)) != code:
                settings.participants[str(self.dataset.root)] = code
                settings.save(home_folder() / "settings.json")

    def save_profile(self) -> None:
        self.profile.save(self.dataset.profile_path(self.participant))

    def apply_comfort(self, comfort: Comfort) -> None:
        set_language(comfort.language)
        self.theme = make_theme(
            large_text=comfort.large_text, high_contrast=comfort.high_contrast, reduced_motion=comfort.reduced_motion
        )
        self.sounds.muted = comfort.mute or self.launch_options.headless

    def connect(self, wiring: Wiring) -> "Engine":
        """Start opening a source, in place of any other. `engine.opened` says how it went."""
        from neurotrain.devices.address import make_device
        from neurotrain.session.engine import Engine

        self.disconnect()
        options = self.launch_options
        self.engine = Engine(make_device(wiring.source), wiring, live=not options.headless, lsl_out=options.lsl_out)
        self.engine.start()
        return self.engine

    def disconnect(self) -> None:
        engine, self.engine, self.training = self.engine, None, None
        if engine:
            engine.close()

    # The system

    def background(self, work: Callable[[], _T]) -> Future[_T]:
        """Do slow work without freezing the window; see `dialogs.Wait`."""
        return settle(Future(), work) if self.launch_options.headless else in_background(work)

    def after_first_frame(self, work: Callable[[], _T]) -> Future[_T]:
        """Start background work once there is something to look at."""
        future: Future[_T] = Future()
        self._deferred.append(lambda: self.background(lambda: settle(future, work)))
        return future

    def launch(self, command: list[str]) -> None:
        """Start another program and leave it running."""
        self._children = [child for child in self._children if child.poll() is None]
        quiet = subprocess.DEVNULL
        self._children.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))

    def step_aside(self) -> None:
        if self.launch_options.size is None:
            pygame.display.iconify()

    # The loop

    def run(self) -> None:
        """Turn until the last screen closes."""
        try:
            while self.stack:
                self.paced_turn()
        finally:
            self.shut_down()

    def paced_turn(self) -> None:
        """One turn, 60 times a second. Each is moved by up to half a tick, to come just after new signal."""
        self._due_at = max(self._due_at + FRAME_S, time.perf_counter() - FRAME_S)
        time.sleep(max(0.0, self._due_at - TICK_S / 2 - time.perf_counter()))
        if self.engine and (patience := self._due_at + TICK_S / 2 - time.perf_counter()) > 0:
            self.engine.wait_for_tick(patience)
        last, self._turned_at = self._turned_at, time.perf_counter()
        self.turn(min(self._turned_at - last, 0.1))

    def shut_down(self) -> None:
        self.unwind(0)
        self.disconnect()

    def turn(self, seconds: float = FRAME_S, *, draw: bool = True) -> None:
        """Take events, update the top screen, and draw it."""
        try:
            if self.launch_options.headless and self.engine and self.engine.is_open:
                self.engine.advance(seconds)
            for event in pygame.event.get():
                if self.stack:
                    self._handle(event)
            if self.stack:
                self._update(seconds)
            if self.stack and draw:
                self.draw()
            while self._deferred:
                self._deferred.pop()()
        except Exception as error:
            self.fail(error)

    def draw(self) -> None:
        self.surface = pygame.display.get_surface() or self.surface
        screen, canvas = self.screen, Canvas(self.surface, self.theme)
        canvas.pointer = canvas.on_page(self._pointer) if self._pointer else None
        canvas.focus = focus.settled_focus(self.canvas.targets, screen.focus) if self._drawn is screen else None
        if limit := self._auto_limit():
            canvas.auto_share = min(1.0, self._waited_s / limit)
        self.surface.fill(self.theme.background)
        screen.draw(canvas)
        self.canvas, self._drawn = canvas, screen
        self._draw_focus(canvas, screen)
        if self.toasts:
            notice(canvas, Box(40, 12, 1040, 100), self.toasts[0], elide=True)
        pygame.display.flip()

    def fail(self, error: Exception) -> None:
        """Leave what was going on, say calmly what went wrong, and start again from the launcher."""
        if isinstance(error, NeurotrainError | OSError):
            text = str(error) if isinstance(error, NeurotrainError) else describe_os_error(error)
        elif self.launch_options.strict:
            raise error
        else:
            text = _("That did not work, and it was not your doing. Everything so far is saved.")
        _log.error("On the screen %s", self.stack[-1].name if self.stack else "none", exc_info=error)
        self.failures += 1
        if self.engine:
            self.engine.stop("error")
        if self.restart is None or (self.stack and self.stack[0].name == "trouble"):
            known = isinstance(error, NeurotrainError | OSError)
            raise error if known else NeurotrainError(f"{text} ({error!r}; {log_file()})")
        self.unwind(0)
        if self.engine and not self.engine.is_open:
            self.disconnect()  # So that no screen waits for muscles that cannot be heard.
        message = Message(self, _("Something went wrong"), text, icon="warning")
        message.name = "trouble"
        self.push(message, lambda _answer: self.restart and self.restart())

    def report(self, error: Exception, message: str) -> None:
        """Log an error that need not stop anything, and tell the user."""
        _log.error(message, exc_info=error)
        if message not in self.toasts:
            self.tell(message)

    def _handle(self, event: pygame.Event) -> None:
        if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):  # No QUIT comes while a view has a hidden window.
            self.unwind(0)
            return
        if event.type == pygame.MOUSEMOTION:
            self._pointer = event.pos
        elif event.type == pygame.KEYUP:
            self._held_keys.discard(event.key)
        elif event.type == pygame.WINDOWFOCUSLOST:
            self._held_keys.clear()
        elif event.type == pygame.KEYDOWN:
            if event.key in self._held_keys and event.key not in _REPEATING:
                return
            self._held_keys.add(event.key)
        if event.type in (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN):
            self._waited_s, self._touched_s = 0.0, self._age_s
        screen = self.screen
        if event.type == pygame.MOUSEBUTTONDOWN and getattr(event, "clicks", 1) > 1 and screen.age < _DOUBLE_CLICK_S:
            return  # The first click opened this screen, and the second was not meant for it.
        if screen.on_event(event):
            return
        if event.type == pygame.KEYDOWN and event.key == pygame.K_ESCAPE:
            screen.back()
        elif event.type in (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN, pygame.TEXTINPUT, pygame.MOUSEMOTION):
            if self._drawn is not screen:
                self.draw()
            if focus.route(event, self.canvas, screen):
                self._drawn = None  # What was pressed may have changed the targets.

    def _update(self, seconds: float) -> None:
        screen = self.screen
        self._toast_s = self._toast_s + seconds if self.toasts else 0.0
        if self._toast_s > _TOAST_S:
            self.toasts.popleft()
            self._toast_s = 0.0
        self._age_s += seconds
        screen.age += seconds
        screen.update(seconds)
        if self.stack and self.screen is screen and self.by_muscle:
            self._follow_muscles(screen)
        if self.stack and self.screen is screen and (limit := self._auto_limit()):
            self._waited_s += seconds
            if self._waited_s >= limit:
                self._waited_s = 0.0
                screen.go_on()

    def _auto_limit(self) -> float | None:
        limit = self.screen.auto_s
        if limit and self.unattended:
            return min(limit, _UNATTENDED_S)
        return limit if self.hands_free else None

    @property
    def by_muscle(self) -> bool:
        """Whether muscles work the screen that is on top."""
        return bool(self.hands_free and self.training and self.training.calibration and self.screen.takes_muscles)

    def _follow_muscles(self, screen: Screen) -> None:
        assert self.engine is not None
        if self._drawn is not screen:
            self.engine.controls.clear()
            return
        wish = self._menu.steer(self.engine.controls, self.canvas.targets, screen)
        if self._menu.in_use:
            self._waited_s = 0.0
        if wish:
            self.sounds.play("move" if wish == "next" else "select")
        if wish == "choose" and screen.focus is not None:
            self._drawn = None
            self.canvas.targets[screen.focus].press()

    def _draw_focus(self, canvas: Canvas, screen: Screen) -> None:
        index = focus.settled_focus(canvas.targets, screen.focus)
        if index is None or (screen.focus is None and not screen.shows_focus):
            return
        target = canvas.targets[index]
        canvas.outline(target.box.inset(-6), self.theme.text, 3, target.radius + 6)
        if self.by_muscle and target.by_muscle and self.training and self.training.calibration:
            self._menu.draw(canvas, target, self.muscle_names[: self.training.calibration.muscles])
