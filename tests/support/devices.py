"""Drive devices against emulators and scripted ports, and compare what came with what was sent."""

import sys
import time
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pytest

from neurotrain.devices.address import make_device
from neurotrain.devices.base import Block, Gap
from neurotrain.devices.continuity import Lost
from neurotrain.emulators.board import Board
from neurotrain.emulators.catalogue import make_emulator
from neurotrain.emulators.server import Emulator
from neurotrain.emulators.transports import Loopback, Pty


def feed_in_parts(parser, data, cuts=()):
    """Everything that a parser finds, as rows of the first group and, between them, the size of each loss."""
    edges = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    found = []
    for start, stop in pairwise(edges):
        for piece in parser.feed(data[start:stop]):
            if not isinstance(piece, Lost):
                found += piece[0].tolist()
            elif found and isinstance(found[-1], int):
                found[-1] += piece.samples
            elif piece.samples:
                found.append(piece.samples)
    return found


def rows_only(found):
    return [row for row in found if isinstance(row, list)]


def emulator(name, **options):
    """An emulator that logs what its converter measured."""
    made = make_emulator(name, **options)
    made.board.log = []
    return made


class Script(Board):
    """Sends `frame(n)` at a rate, and keeps what it is told."""

    def __init__(self, frame, rate, greeting=b"", answers=None, scheme="serial"):
        super().__init__()
        self.frame, self.frame_rate, self.greeting, self.answers = frame, rate, greeting, answers or {}
        self.scheme, self.heard = scheme, b""

    def greet(self):
        return super().greet() + self.greeting

    def hear(self, data):
        self.heard += data
        answer = self.answers.get(data, b"")
        if answer == "stream":
            self.streaming = True
            return b""
        return answer

    def frames(self, count):
        return [self.frame(number) for number in self.advance(count, None)]


def serve(board):
    if board.scheme == "serial" and sys.platform == "win32":
        pytest.skip("Windows has no ptys")
    return Emulator(board, Pty() if board.scheme == "serial" else Loopback())


@contextmanager
def opened(source):
    device = make_device(source)
    try:
        device.open()
        yield device
    finally:
        device.close()


def wait_for(condition, seconds=30):
    deadline = time.perf_counter() + seconds
    while not condition():
        assert time.perf_counter() < deadline, "It never happened"
        time.sleep(0.01)


def read_until(device, enough, seconds=30):
    readings, deadline = [], time.perf_counter() + seconds
    while not enough(readings):
        assert time.perf_counter() < deadline, [reading for reading in readings if not isinstance(reading, Block)]
        readings += device.read()
    return readings


def read_samples(device, samples):
    return read_until(device, lambda got: sum(len(r.counts[0]) for r in got if isinstance(r, Block)) >= samples)


def counts_of(readings, group=0):
    return np.concatenate([reading.counts[group] for reading in readings if isinstance(reading, Block)])


def gaps_of(readings):
    """The gaps in which signal was lost. A busy test machine can add one of no length anywhere."""
    return [reading for reading in readings if isinstance(reading, Gap) and reading.seconds]


def sent_by(board, channels):
    return np.concatenate(list(board.log)).reshape(-1, channels).astype(np.int32)


def locate(sent, stretches):
    """Where each stretch begins in what was sent. Each must be there whole, after the one before."""
    haystack, row_bytes, starts, end = sent.tobytes(), 4 * sent.shape[1], [], 0
    for stretch in stretches:
        at = haystack.find(np.ascontiguousarray(stretch, np.int32).tobytes(), end * row_bytes)
        assert at >= 0, f"Stretch {len(starts)} of {len(stretch)} samples was not sent, or not in this order"
        assert at % row_bytes == 0
        starts.append(at // row_bytes)
        end = starts[-1] + len(stretch)
    return starts
