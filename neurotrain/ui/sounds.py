"""Soft, synthesised cues. With no sound device they are simply not heard."""

import logging
from functools import cache

import numpy as np
import pygame

_RATE = 44_100
_PENTATONIC = (0, 2, 4, 7, 9)

CUES: dict[str, tuple[tuple[int, float], ...]] = {
    "prompt": ((7, 0.12), (12, 0.3)),
    "relax": ((7, 0.14), (0, 0.35)),
    "count": ((4, 0.14),),
    "go": ((16, 0.32),),
    "select": ((19, 0.08),),
    "move": ((9, 0.05),),
    "hit": ((12, 0.05), (19, 0.18)),
    "bounce": ((-5, 0.08),),
    "success": ((12, 0.08), (16, 0.08), (19, 0.3)),
    "miss": ((-3, 0.12), (-5, 0.3)),
    "pause": ((4, 0.12), (0, 0.25)),
    "warning": ((2, 0.16), (2, 0.3)),
    "fanfare": ((7, 0.12), (12, 0.12), (16, 0.12), (19, 0.2), (24, 0.55)),
}
"""Each is a run of notes: semitones above middle C, and seconds until the next."""


class Sounds:
    def __init__(self) -> None:
        self.muted = False
        self._available: bool | None = None

    def play(self, cue: str) -> None:
        if cue in CUES and self._ready():
            _sound(CUES[cue]).play()

    def follow(self, effort: float) -> None:
        """Call on every frame: soft notes climb a scale with the effort, and stop at rest."""
        if effort > 0.08 and self._ready() and not pygame.mixer.Channel(0).get_busy():
            octave, degree = divmod(round(min(effort, 1.3) * 10), len(_PENTATONIC))
            pygame.mixer.Channel(0).play(_sound(((12 * octave + _PENTATONIC[degree] - 5, 0.03),), 0.5))

    def _ready(self) -> bool:
        if self.muted:
            return False
        if self._available is None:
            try:
                pygame.mixer.init(_RATE, -16, 1, 512, allowedchanges=0)
                pygame.mixer.set_reserved(1)
                self._available = True
            except (pygame.error, NotImplementedError) as error:
                logging.getLogger(__name__).warning("No sound: %s", error)
                self._available = False
        return self._available


def _sound(notes: tuple[tuple[int, float], ...], loudness: float = 1.0) -> pygame.mixer.Sound:
    return pygame.mixer.Sound(buffer=_samples(notes, loudness))


@cache
def _samples(notes: tuple[tuple[int, float], ...], loudness: float) -> bytes:
    ring_s = 0.08
    wave, start = np.zeros(int((sum(seconds for _pitch, seconds in notes) + ring_s) * _RATE) + 1), 0
    for pitch, seconds in notes:
        time = np.arange(int((seconds + ring_s) * _RATE)) / _RATE
        phase = 2 * np.pi * 261.63 * 2 ** (pitch / 12) * time
        shape = np.minimum(time / 0.005, 1) * (1 - time / time[-1]) ** 2
        wave[start : start + len(time)] += shape * (np.sin(phase) + 0.2 * np.sin(2 * phase))
        start += int(seconds * _RATE)
    return (wave * 7000 * loudness).astype(np.int16).tobytes()
