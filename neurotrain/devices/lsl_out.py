"""Signal, control and markers, offered to other programs over Lab Streaming Layer."""

import time
import uuid
from typing import Any

import numpy as np

from neurotrain.decoding.control import TICKS_PER_SECOND, Control
from neurotrain.devices.base import Block, ChannelInfo, StreamInfo
from neurotrain.devices.lsl import import_lsl
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

_BUFFER_S = 30
_CONTROL = tuple(ChannelInfo(name, "misc", "") for name in ("state", "effort1", "effort2", "confidence"))


class LslOutlets:
    """`neurotrain-signal` (then `-signal-2` and so on for other rates), `neurotrain-control`, `neurotrain-markers`."""

    def __init__(self, info: StreamInfo) -> None:
        self._lsl = import_lsl()
        self._info = info
        self._session = uuid.uuid4().hex[:8]
        self._conversions = [np.array([(c.zero, c.scale) for c in group.channels]).T for group in info.groups]
        self._signals = [
            self._outlet("signal" if number == 1 else f"signal-{number}", group.rate, group.channels)
            for number, group in enumerate(info.groups, 1)
        ]
        self._control = self._outlet("control", TICKS_PER_SECOND, _CONTROL, "Control")
        self._markers = self._outlet("markers", 0, (ChannelInfo("marker", "trigger", ""),), "Markers")

    def signal(self, block: Block) -> None:
        """Send raw samples in their physical units, the last one stamped with the time at which it arrived."""
        stamp = self._lsl.local_clock() - (time.perf_counter() - block.arrived)
        for outlet, counts, (zero, scale) in zip(self._signals, block.counts, self._conversions, strict=False):
            if len(counts) and outlet.have_consumers():
                outlet.push_chunk(np.ascontiguousarray((counts - zero) * scale, np.float32), stamp)

    def control(self, control: Control) -> None:
        """Send one tick. With one muscle, the second effort is 0."""
        if outlet := self._control:
            outlet.push_sample([control.state, *(*control.effort, 0.0, 0.0)[:2], control.confidence])

    def marker(self, text: str) -> None:
        if outlet := self._markers:
            outlet.push_sample([text])

    def close(self) -> None:
        """Withdraw the streams. Anything sent afterwards is dropped."""
        self._signals, self._control, self._markers = [], None, None

    def _outlet(self, name: str, rate: float, channels: tuple[ChannelInfo, ...], kind: str = "") -> Any:
        stream = self._lsl.StreamInfo(
            f"neurotrain-{name}",
            kind or channels[0].kind.upper(),
            len(channels),
            rate,
            "float32" if rate else "string",
            f"neurotrain-{name}-{self._session}",
        )
        listed = stream.desc().append_child("channels")
        for channel in channels:
            node = listed.append_child("channel")
            node.append_child_value("label", channel.name)
            node.append_child_value("type", channel.kind.upper())
            node.append_child_value("unit", "microvolts" if channel.unit == "uV" else channel.unit)
        acquisition = stream.desc().append_child("acquisition")
        acquisition.append_child_value("model", self._info.name)
        acquisition.append_child_value("simulated", str(self._info.simulated).lower())
        try:
            return self._lsl.StreamOutlet(stream, max_buffered=_BUFFER_S)
        except RuntimeError as error:
            raise DeviceError(_("The LSL streams could not be opened. Check the firewall.")) from error
