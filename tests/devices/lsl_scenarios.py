"""Run by test_ecosystem.py inside a network namespace that has only loopback."""

import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pylsl
import pytest

from neurotrain.decoding.control import Control
from neurotrain.devices import lsl
from neurotrain.devices.address import make_device
from neurotrain.devices.base import Block, ChannelInfo, Gap, Group, Outage, StreamInfo, physical
from neurotrain.devices.lsl_out import LslOutlets
from neurotrain.errors import DeviceError
from support.devices import counts_of, gaps_of, opened, read_samples, read_until

NAME = "Amp d'Anna"


@contextmanager
def sender(skip=(), again=()):
    """A trigger channel, then a muscle in millivolts that counts its samples. Chunks are ten samples."""
    info = pylsl.StreamInfo(NAME, "EMG", 2, 1000, "float32", "")
    info.set_channel_labels(["sync", "biceps"])
    info.set_channel_types(["Trigger", "EMG"])
    info.set_channel_units(["", "millivolts"])
    stop = threading.Event()

    def send():
        outlet, chunk, began = pylsl.StreamOutlet(info), 0, pylsl.local_clock()
        while not stop.wait(max(0, began + chunk / 100 - pylsl.local_clock())):
            numbers = 10 * chunk + np.arange(10)
            for _copy in range(0 if chunk in skip else 2 if chunk in again else 1):
                outlet.push_chunk(np.float32([numbers % 2, numbers / 1000]).T.copy(), began + numbers[-1] / 1000)
            chunk += 1

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def inlet():
    skip, again = set(), set()
    with sender(skip, again), opened(f"lsl:{NAME}") as device:
        assert [(c.name, c.kind, c.unit) for c in device.info.channels] == [
            ("biceps", "emg", "uV"),
            ("sync", "trigger", ""),
        ]
        readings = read_samples(device, 10)
        newest = int(physical(counts_of(readings), device.info.channels)[-1, 0]) // 10
        skip |= {newest + 60, newest + 61}
        again |= {newest + 50}
        readings += read_until(device, gaps_of) + read_samples(device, 50)
        steps = np.diff(physical(counts_of(readings), device.info.channels)[:, 0]).round(1)
        assert steps[steps != 1].tolist() == [21]
        assert gaps_of(readings) == [Gap(0.02, "lost_frames")]


def reconnection():
    device = make_device(f"lsl:{NAME}")
    with sender():
        device.open()
        read_samples(device, 10)
    read_until(device, lambda got: any(isinstance(reading, Outage) for reading in got))
    with sender():
        assert gaps_of(read_until(device, gaps_of))[0].seconds > 0.3
        lsl._SEARCH_S = 1.0
        with pytest.raises(DeviceError, match=f"called other. Found: {NAME}"):
            make_device("lsl:other").open()
    device.close()


def outlets():
    groups = (Group(1000, (ChannelInfo("a", scale=0.5, zero=512),)), Group(2000, (ChannelInfo("t", "trigger", ""),)))
    out = LslOutlets(StreamInfo("test", groups, simulated=True))
    inlets = {}
    for name in ("signal", "signal-2", "control", "markers"):
        inlets[name] = pylsl.StreamInlet(pylsl.resolve_byprop("name", f"neurotrain-{name}", timeout=20)[0])
        inlets[name].open_stream(20)
    time.sleep(0.2)
    out.signal(Block((np.int32([[514]]), np.int32([[1], [0]])), time.perf_counter() - 5))
    out.control(Control(3, (0.75,), 0.5))
    out.marker("hit")
    got = {name: inlet.pull_sample(20) for name, inlet in inlets.items()}
    assert [sample for sample, _stamp in got.values()] == [[1.0], [1.0], [3, 0.75, 0, 0.5], ["hit"]]
    assert got["markers"][1] - got["signal"][1] == pytest.approx(5, abs=1)
    assert inlets["signal"].info(20).get_channel_units() == ["microvolts"]
    out.close()
    out.marker("dropped")


if __name__ == "__main__":
    {"inlet": inlet, "reconnection": reconnection, "outlets": outlets}[sys.argv[1]]()
