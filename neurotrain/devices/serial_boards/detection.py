"""Which protocol and speed a board uses, and how fast it really samples."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from neurotrain.devices.serial_boards.dialect import Dialect, Line

RATE_TOLERANCE = 0.02
_USUAL_RATES = (10, 20, 25, 50, 100, 125, 200, 250, 400, 500, 1000, 2000, 2500, 4000, 5000, 10000)
_PARTS, _STEADY_S = 6, 0.012
_LISTEN_S = 0.35
_SLOW_TEXT_S = 4.0
_SEARCH_S = 6.0
_TEXT_BYTES = bytes(range(32, 127)) + b"\t\r\n"


def detect(
    line: Line, dialects: Sequence[Dialect], bauds: Sequence[int], set_baud: Callable[[int], None], boot_s: float
) -> tuple[Dialect, int] | None:
    """Listen first, and ask only a board that says nothing we know. The line starts at the first speed."""

    def recognised(heard: bytes) -> Dialect | None:
        return next((dialect for dialect in dialects if dialect.recognise(heard)), None)

    line.listen(boot_s, bool)
    deadline = time.perf_counter() + max(_SEARCH_S, len(bauds))
    baud, tried = bauds[0], 0
    while time.perf_counter() < deadline:
        if line.heard:
            line.listen(_LISTEN_S, recognised)
            if len(line.heard.translate(None, _TEXT_BYTES)) < len(line.heard) / 10:
                line.listen(_SLOW_TEXT_S, recognised)
            if dialect := recognised(line.heard):
                return dialect, baud
        noisy = bool(line.heard)
        askers = [dialect for dialect in dialects if dialect.asks]
        if not noisy or tried >= len(bauds) - 1:
            for dialect in askers:
                if baud in dialect.bauds or len(bauds) == 1:
                    if dialect.ask(line):
                        return dialect, baud
                    if heard := recognised(line.heard):
                        return heard, baud
        if line.broken:
            raise line.broken
        # Silence sounds the same at every speed, so only a question is a reason to change it.
        worth_trying = [speed for speed in bauds if noisy or any(speed in dialect.bauds for dialect in askers)]
        if worth_trying and (noisy or not line.heard):
            tried += 1
            following = worth_trying[(worth_trying.index(baud) + 1) % len(worth_trying) if baud in worth_trying else 0]
            if following != baud:
                baud = following
                set_baud(baud)
                line.wire.receive()
                line.forget()
        line.listen(_LISTEN_S if noisy or not askers else 0.05, bool)
    return None


def measure_rate(times: Sequence[float], totals: Sequence[int]) -> float | None:
    """Samples a second, from how many had come by each time; None if they did not come steadily.

    Buffering only ever makes a sample late, so the line is drawn through the promptest arrival near each end.
    """
    if len(times) < _PARTS or times[-1] - times[0] < 0.5:
        return None
    when, count = np.array(times), np.array(totals, float)
    third = (when[-1] - when[0]) / 3
    early, late = np.flatnonzero(when <= when[0] + third), np.flatnonzero(when >= when[-1] - third)
    period = 3 * third / (count[-1] - count[0])
    for _refinement in range(3):
        delay = when - count * period
        first, last = early[delay[early].argmin()], late[delay[late].argmin()]
        period = (when[last] - when[first]) / (count[last] - count[first])
    delay = when - count * period
    return float(1 / period) if np.median(delay) - delay.min() < 0.1 else None


def is_steady(times: Sequence[float], totals: Sequence[int], rate: float) -> bool:
    """Whether every part of a measurement keeps to its rate. A hiccup that lost samples would pass for a slow clock."""
    delay = np.array(times) - np.array(totals) / rate
    return bool(np.ptp([part.min() for part in np.array_split(delay, _PARTS)]) < _STEADY_S)


def tidy_rate(measured: float) -> float:
    """The usual rate that a measurement stands for, or else the nearest whole number."""
    usual = min(_USUAL_RATES, key=lambda rate: abs(rate - measured))
    return float(usual if abs(usual / measured - 1) < RATE_TOLERANCE / 2 else max(1, round(measured)))
