"""Myo-Pong. The court is 1 wide and 1 high; side 0 is the left wall and side 1 the right."""

import math
from dataclasses import dataclass
from statistics import fmean

from neurotrain.clinic.fatigue import LEAST_ATTEMPTS, fatigue_time
from neurotrain.decoding.control import TICK_S, Control
from neurotrain.i18n import N_
from neurotrain.session.rules import Attempt, Measures, Rules, Setup, Unavailable, success_measures

from .difficulty import difficulty_for
from .settings import PongSettings

BALL_RADIUS = 0.025
"""As a share of the court's height."""
COUNTDOWN_S, SERVE_S = 3.0, 1.2
_CLEAR_OF_REST = 0.06
_BANK_SHOTS = 0.35


@dataclass(frozen=True)
class Contact:
    """The ball has reached a wall."""

    side: int
    height: float
    hit: bool
    seconds: float


@dataclass(frozen=True)
class Court:
    seconds: float
    ball: tuple[float, float]
    velocity: tuple[float, float]
    paddles: tuple[float, float]
    """The height of each paddle's middle."""
    lengths: tuple[float, float]
    muscles: tuple[int | None, int | None]
    """Which muscle moves each paddle; None is the computer."""
    reach: float
    waiting_s: float
    rally: int
    hits: int
    points: tuple[int, int] | None
    two_players: bool
    warming_up: bool
    step: int
    contact: Contact | None


def fold(height: float) -> float:
    """Where a ball is after its bounces off the top and bottom, given where it would be without them."""
    span = 1 - 2 * BALL_RADIUS
    return BALL_RADIUS + span - abs((height - BALL_RADIUS) % (2 * span) - span)


class PongRules(Rules[PongSettings, Court]):
    """Each return is aimed by the seed, never at a resting paddle: doing nothing scores nothing."""

    def __init__(self, settings: PongSettings, setup: Setup):
        super().__init__(settings, setup)
        alone = settings.players == "computer" or setup.muscles == 1
        self._muscles: tuple[int | None, int | None] = (
            (min(settings.muscle, setup.muscles) - 1, None) if alone else (0, 1)
        )
        self._two_players = not alone and settings.players == "two_players"
        self._is_game = settings.mode == "game" and not settings.practice
        self._difficulty = difficulty_for(settings)
        self._paddles = [self._length(0) / 2, 0.5]
        self._points = [0, 0]
        self._rally = self._best_rally = self._hits = 0
        self._by_side: tuple[list[Attempt], list[Attempt]] = ([], [])
        self._conditions: list[tuple[float, float]] = []
        self._contact: Contact | None = None
        self._serve(0, COUNTDOWN_S)

    def step(self, control: Control) -> None:
        for side, muscle in enumerate(self._muscles):
            length = self._length(side)
            if muscle is None:
                wanted = self._computer_goal if self._toward == side else 0.5
                stride = (0.35 + 0.9 * self._difficulty.speed) * TICK_S
                height = self._paddles[side] + max(-stride, min(stride, 0.08 * (wanted - self._paddles[side])))
            else:
                height = length / 2 + control.effort[muscle] / self.settings.reach * (1 - length)
            self._paddles[side] = min(1 - length / 2, max(length / 2, height))
        if self._wait_ticks:
            if self._wait_ticks % 100 == 0:
                self.cue("count")
            self._wait_ticks -= 1
            if not self._wait_ticks:
                self.cue("go")
            return
        before = self._bounces()
        self._x += self._across * TICK_S
        self._unfolded += self._down * TICK_S
        if self._bounces() != before:
            self.cue("bounce")
        if (self._x - self._toward) * self._across >= -1e-12:
            self._reach_wall(self._toward)

    def scene(self) -> Court:
        moving = not self._wait_ticks
        down = -self._down if self._bounces() % 2 else self._down
        return Court(
            seconds=self.seconds,
            ball=(self._x, fold(self._unfolded)),
            velocity=(self._across, down) if moving else (0.0, 0.0),
            paddles=(self._paddles[0], self._paddles[1]),
            lengths=(self._length(0), self._length(1)),
            muscles=self._muscles,
            reach=self.settings.reach,
            waiting_s=self._wait_ticks * TICK_S,
            rally=self._rally,
            hits=self._hits,
            points=(self._points[0], self._points[1]) if self._is_game else None,
            two_players=self._two_players,
            warming_up=self.settings.is_assessment and self.seconds <= self.settings.warm_up_s,
            step=self._difficulty.step,
            contact=self._contact,
        )

    def measures(self) -> Measures:
        speeds, lengths = zip(*self._conditions or [(self._difficulty.speed, self._difficulty.length)], strict=True)
        measures: Measures = {
            "ball_speed": fmean(speeds),
            "paddle_length": fmean(lengths),
            "best_rally": self._best_rally,
        }
        for name, muscle, attempts in zip(("left_", "right_"), self._muscles, self._by_side, strict=True):
            if muscle is not None:
                measures |= success_measures(attempts, name)
        if self._is_game:
            measures |= {"left_points": self._points[0], "right_points": self._points[1]}
        return measures | self._difficulty.measures() | self._fatigue()

    def _fatigue(self) -> Measures:
        warm_up = self.settings.warm_up_s
        counted = [attempt for attempt in self.attempts if attempt.seconds > warm_up]
        if not self._difficulty.fixed:
            reason = N_("The difficulty was not fixed.")
        elif self._two_players:
            reason = N_("Two people played.")
        elif len(counted) < LEAST_ATTEMPTS:
            reason = N_("There were too few attempts after the warm-up.")
        else:
            outcome = fatigue_time([a.seconds - warm_up for a in counted], [a.success for a in counted])
            seconds = outcome.seconds if outcome.reached else self.seconds - warm_up
            return {"fatigue_time_s": seconds, "fatigue_reached": outcome.reached}
        return dict.fromkeys(("fatigue_time_s", "fatigue_reached"), Unavailable(reason))

    def _length(self, side: int) -> float:
        return 0.24 if self._muscles[side] is None else self._difficulty.length

    def _bounces(self) -> int:
        return math.floor((self._unfolded - BALL_RADIUS) / (1 - 2 * BALL_RADIUS))

    def _serve(self, side: int, wait_s: float) -> None:
        self._wait_ticks = round(wait_s / TICK_S)
        self._send(side, 0.85 if side == 0 else 0.15, 0.5)

    def _send(self, side: int, x: float, height: float, steer: float = 0.0) -> None:
        """Send the ball from a point to a wall. `steer`, -1 to 1, pushes the aim up or down."""
        place, bank, slip = (float(draw) for draw in self.rng.random(3))
        highest = BALL_RADIUS if self._muscles[side] is None else self._length(side) + BALL_RADIUS + _CLEAR_OF_REST
        share = min(1.0, max(0.0, place + 0.35 * steer))
        self._arrival = highest + share * (1 - 2 * BALL_RADIUS - highest)
        aim = self._arrival
        if bank < _BANK_SHOTS:
            aim = 2 * (BALL_RADIUS if height + aim < 1 else 1 - BALL_RADIUS) - aim
        speed = self._difficulty.speed
        self._toward, self._x, self._unfolded = side, x, height
        self._across, self._down = speed if side else -speed, (aim - height) * speed / abs(side - x)
        # In a game the computer slips now and then, and more so in a long rally.
        slips = self._is_game and slip < 0.12 + 0.05 * self._rally
        self._computer_goal = self._arrival + (
            math.copysign(0.22, 0.5 - self._arrival) if slips else 0.12 * (slip - 0.5)
        )

    def _reach_wall(self, side: int) -> None:
        height, human = self._arrival, self._muscles[side] is not None
        offset = (height - self._paddles[side]) / (self._length(side) / 2 + BALL_RADIUS)
        hit = abs(offset) <= 1 or not (human or self._is_game)
        self._contact = Contact(side, height, hit, self.seconds)
        if human:
            self._score(side, hit)
        else:
            self.cue("bounce" if hit else "success")
        if hit or not self._is_game:
            self._send(1 - side, float(side), height, offset if hit and human and self._is_game else 0.0)
        else:
            self._points[1 - side] += 1
            self._rally = 0
            self.finished = self.finished or self._points[1 - side] >= self.settings.points_to_win
            self._serve(side if human else 1 - side, SERVE_S)

    def _score(self, side: int, hit: bool) -> None:
        difficulty = self._difficulty
        self._hits += hit
        self._rally = self._rally + 1 if hit else 0
        self._best_rally = max(self._best_rally, self._rally)
        sound = "miss" if not hit else "success" if self._rally % 5 == 0 else "hit"
        if self.settings.practice:
            self.cue(sound)
            return
        self.attempt(
            hit,
            sound=sound,
            side=("left", "right")[side],
            speed=round(difficulty.speed, 4),
            paddle=round(difficulty.length, 4),
        )
        self._by_side[side].append(self.attempts[-1])
        self._conditions.append((difficulty.speed, difficulty.length))
        difficulty.update(hit, warm=self.seconds > self.settings.warm_up_s)
        self.finished = difficulty.done
