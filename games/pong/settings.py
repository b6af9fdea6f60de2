"""What a therapist can set in Myo-Pong."""

from typing import Literal, Self

from pydantic import model_validator

from neurotrain.i18n import N_, _
from neurotrain.session.settings import ToolSettings, setting, time_limit

TOP_SPEED, LEAST_PADDLE = 3.0, 0.04


def _speed(default: float, title: str, description: str) -> float:
    field: float = setting(default, title, description, low=0.1, high=TOP_SPEED, step=0.05, unit=N_("widths/s"))
    return field


def _paddle(default: float, title: str, description: str) -> float:
    field: float = setting(default, title, description, low=LEAST_PADDLE, high=0.6, step=0.02, unit="share")
    return field


class PongSettings(ToolSettings):
    duration_s: int = time_limit(120)
    mode: Literal["training", "game", "fatigue", "speed_steps", "paddle_steps"] = setting(
        "training",
        N_("Mode"),
        N_("A miss costs nothing in training and a point in a game. The three tests never adapt."),
        labels={
            "training": N_("Training"),
            "game": N_("Game"),
            "fatigue": N_("Fatigue test"),
            "speed_steps": N_("Speed test"),
            "paddle_steps": N_("Precision test"),
        },
    )
    players: Literal["computer", "both_muscles", "two_players"] = setting(
        "computer",
        N_("Paddles"),
        N_("With one calibrated muscle, the computer always takes the other paddle."),
        labels={
            "computer": N_("Against the computer"),
            "both_muscles": N_("One for each muscle"),
            "two_players": N_("Two players"),
        },
    )
    muscle: int = setting(1, N_("Muscle"), N_("Which muscle plays against the computer."), low=1, high=2)
    ball_speed: float = _speed(0.5, N_("Ball speed"), N_("Court widths a second; the first step of a speed test."))
    paddle_length: float = _paddle(0.28, N_("Paddle length"), N_("A share of the court's height."))
    pace: Literal["constant", "rising", "adaptive"] = setting(
        "constant",
        N_("Pace"),
        N_("Rising speeds up during each rally. Adaptive sets speed and paddle to hold the target success rate."),
        labels={"constant": N_("Constant"), "rising": N_("Rising"), "adaptive": N_("Adaptive")},
    )
    reach: float = setting(
        1.0,
        N_("Effort at the bottom"),
        N_("The share of the calibrated strong effort that takes the paddle all the way down."),
        low=0.2,
        high=1.5,
        step=0.05,
        unit="share",
    )
    points_to_win: int = setting(7, N_("Points to win"), N_("A game ends at this score."), low=1, high=99)
    target_success: float = setting(
        0.75,
        N_("Target success rate"),
        N_("What the adaptive pace aims at."),
        low=0.5,
        high=0.95,
        step=0.05,
        unit="share",
    )
    difficulty: float = setting(
        0.3,
        N_("First difficulty"),
        N_("Where the adaptive pace starts. Later runs go on from where the last one ended."),
        low=0,
        high=1,
        step=0.05,
        unit="share",
    )
    slowest: float = _speed(0.25, N_("Slowest ball"), N_("The adaptive pace goes no slower."))
    fastest: float = _speed(1.3, N_("Fastest ball"), N_("The adaptive and rising paces go no faster."))
    longest: float = _paddle(0.44, N_("Longest paddle"), N_("The adaptive pace makes it no longer."))
    shortest: float = _paddle(0.1, N_("Shortest paddle"), N_("The adaptive pace makes it no shorter."))
    warm_up_s: int = setting(
        15,
        N_("Warm-up"),
        N_("Fatigue time and the steps of a test begin after this."),
        low=0,
        high=300,
        step=5,
        unit="s",
    )
    error_limit: float = setting(
        0.2,
        N_("Error limit"),
        N_("A step of a test is passed with no more errors than this."),
        low=0,
        high=0.5,
        step=0.05,
        unit="share",
    )
    attempts_per_step: int = setting(10, N_("Balls a step"), N_("The length of each step of a test."), low=3, high=50)

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.slowest > self.fastest:
            raise ValueError(_("The slowest ball (slowest) cannot be faster than the fastest (fastest)."))
        if self.shortest > self.longest:
            raise ValueError(_("The shortest paddle (shortest) cannot be longer than the longest (longest)."))
        return self

    @property
    def is_assessment(self) -> bool:
        return self.mode not in ("training", "game") and not self.practice

    @property
    def adapts(self) -> bool:
        return self.pace == "adaptive" and not self.is_assessment and not self.practice
