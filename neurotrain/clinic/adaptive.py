"""Difficulty that holds a player near a success rate."""

from dataclasses import dataclass

_STRIDE = 0.1


@dataclass
class Staircase:
    """A weighted up-down rule (Kaernbach, 1991): its steps cancel exactly when the success rate is `target`."""

    target: float
    difficulty: float
    """0 is the therapist's easiest and 1 their hardest."""

    def update(self, success: bool) -> None:
        self.difficulty = min(1.0, max(0.0, self.difficulty + _STRIDE * (success - self.target)))

    def between(self, easiest: float, hardest: float) -> float:
        """The value at this difficulty, in equal ratios from one limit to the other."""
        return float(easiest * (hardest / easiest) ** self.difficulty)
