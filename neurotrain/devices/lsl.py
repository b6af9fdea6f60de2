"""A Lab Streaming Layer stream as a source: `lsl:NAME`."""

import time
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis.limits import spectral_obstacle
from neurotrain.devices.address import Address
from neurotrain.devices.base import MUSCLE_KINDS, Group, StreamInfo
from neurotrain.devices.continuity import EXACT, Piece
from neurotrain.devices.floats import MICROVOLT_STEP, pieces_of, real_channel, storage_step
from neurotrain.devices.link import WAIT_S, Link, LinkedDevice
from neurotrain.errors import DeviceError, InputError, import_extra
from neurotrain.i18n import _

_MICROVOLTS = {"uv": 1.0, "µv": 1.0, "μv": 1.0, "microvolt": 1.0, "mv": 1e3, "millivolt": 1e3, "v": 1e6, "volt": 1e6}
_KINDS = {
    **{kind: kind for kind in (*MUSCLE_KINDS, "force", "aux", "orientation", "trigger", "counter", "misc")},
    **dict.fromkeys(("stim", "trig", "marker", "markers"), "trigger"),
    **dict.fromkeys(("acc", "accelerometer", "gyro", "gyroscope", "time", "timestamp"), "misc"),
}
_SEARCH_S = 4.0
_LEARN_S = 0.6
_BUFFER_S = 30
_MOST_SAMPLES = 1024
_MOST_CHANNELS = 2048


def import_lsl() -> ModuleType:
    """pylsl, or how to get it."""
    try:
        return import_extra("pylsl", "lsl")
    except RuntimeError as error:
        message = _("pylsl is installed without its liblsl library. Install liblsl from labstreaminglayer.org.")
        raise DeviceError(message) from error


def find_streams(seconds: float = 1.0) -> list[Any]:
    """The streams of regular, numeric samples that answer in this time. This asks the local network."""
    lsl = import_lsl()
    streams = {stream.uid(): stream for stream in lsl.resolve_streams(seconds)}.values()
    return [stream for stream in streams if stream.nominal_srate() > 0 and stream.channel_format() != lsl.cf_string]


class StampCheck:
    """Finds losses and repeats from time stamps, for senders that stamp by counting samples."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._last: float | None = None

    @classmethod
    def learn(cls, stamps: NDArray[np.float64], rate: float, chunks: int) -> "StampCheck | None":
        """None where stamps say when a sample was sent: their jitter would pass for losses."""
        steps = np.diff(stamps)
        if chunks < 3 or len(steps) < 8:
            return None
        period = float(np.median(steps))
        even = abs(period * rate - 1) < 0.02 and np.abs(steps - period).max() < min(0.01 * period, 2e-5)
        return cls(period) if even else None

    def missing(self, stamps: NDArray[np.float64]) -> NDArray[np.int64]:
        """Samples lost before each one; negative for one that is not newer than all before it."""
        newest = np.maximum.accumulate([stamps[0] - self._period if self._last is None else self._last, *stamps])
        self._last = float(newest[-1])
        lost: NDArray[np.int64] = np.rint(np.nan_to_num(stamps - newest[:-1]) / self._period).astype(np.int64) - 1
        return lost


class LslLink(Link):
    """An inlet on the one stream that has this name."""

    def __init__(self, address: Address) -> None:
        super().__init__()
        address.allow("kind", "unit", "source_id")
        if not address.target:
            raise InputError(_("Name the stream, as in lsl:MyAmplifier."))
        self._name, self._source_id = address.target, address.options.get("source_id")
        self._kind = address.choice("kind", "", MUSCLE_KINDS) if "kind" in address.options else None
        self._unit = address.choice("unit", "", ("uv", "mv", "v")) if "unit" in address.options else None
        self._lsl = import_lsl()
        self._inlet: Any = None
        self._steps: list[float] = []

    def connect(self) -> StreamInfo:
        self._inlet = self._lsl.StreamInlet(self._resolve(), max_buflen=_BUFFER_S, recover=False)
        try:
            stream = self._inlet.info(_SEARCH_S)
            self._inlet.open_stream(_SEARCH_S)
        except (RuntimeError, TimeoutError) as error:
            raise self._gone() from error
        rate = float(stream.nominal_srate())
        self._values = np.zeros((_MOST_SAMPLES, stream.channel_count()), self._inlet.value_type)
        values, stamps, chunks = self._first_samples()
        self._stamps = StampCheck.learn(stamps, rate, chunks)
        self.counter_span = EXACT if self._stamps else 0
        self._describe_channels(stream, values)
        self.keep_early(self._pieces(values, stamps))
        notes = [spectral_obstacle(self._channels[0].kind, rate, None)]
        if any(not channel.unit for channel in self._channels if channel.kind in MUSCLE_KINDS):
            notes.append(_("The stream states no unit. If it is a voltage, add ?unit=uV, mV or V."))
        return StreamInfo(f"LSL {self._name}", (Group(rate, self._channels),), notes=tuple(filter(None, notes)))

    def receive(self) -> list[Piece]:
        return self._pieces(*self._pull())

    def disconnect(self) -> None:
        inlet, self._inlet = self._inlet, None
        if inlet:
            inlet.close_stream()

    def _gone(self) -> DeviceError:
        return DeviceError(_("The stream {name} has stopped. Start it again.").format(name=self._name))

    def _resolve(self) -> Any:
        deadline = time.perf_counter() + _SEARCH_S
        while True:
            self.check_cancelled()
            streams = find_streams(0.5)
            named = [s for s in streams if s.name() == self._name and self._source_id in (None, s.source_id())]
            if len(named) > 1:
                message = _("Several streams are called {name}. Choose one with ?source_id=, from: {ids}.")
                raise DeviceError(message.format(name=self._name, ids=", ".join(s.source_id() for s in named)))
            if named and named[0].channel_count() > _MOST_CHANNELS:
                raise DeviceError(_("The stream has more than {most} channels.").format(most=_MOST_CHANNELS))
            if named:
                return named[0]
            if time.perf_counter() > deadline:
                message = _("No LSL stream of regular samples is called {name}. Found: {names}.")
                names = ", ".join(sorted({stream.name() for stream in streams})) or _("none")
                raise DeviceError(message.format(name=self._name, names=names))

    def _pull(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Wait for one sample, then take the rest: asking for a whole chunk would wait for all of it."""
        try:
            first, stamp = self._inlet.pull_sample(WAIT_S)
            if stamp is None:
                return self._values[:0].astype(float), np.zeros(0)
            _none, stamps = self._inlet.pull_chunk(0.0, _MOST_SAMPLES, self._values)
        except RuntimeError as error:
            raise self._gone() from error
        return np.vstack([first, self._values[: len(stamps)]], dtype=float), np.array([stamp, *stamps])

    def _first_samples(self) -> tuple[NDArray[np.float64], NDArray[np.float64], int]:
        chunks = []
        times: list[float] = []
        deadline = time.perf_counter() + _SEARCH_S
        while (now := time.perf_counter()) < deadline and (len(times) < 3 or now - times[0] < _LEARN_S):
            self.check_cancelled()
            if len((chunk := self._pull())[1]):
                chunks.append(chunk)
                times.append(time.perf_counter())
        if not chunks:
            raise DeviceError(_("The stream {name} sends no samples.").format(name=self._name))
        self.patience_s = max(0.5, 2 * float(np.diff(times).max(initial=0)))
        values, stamps = (np.concatenate(parts) for parts in zip(*chunks, strict=True))
        return values, stamps, 1 + int((np.diff(times) > 0.001).sum())

    def _describe_channels(self, stream: Any, values: NDArray[np.float64]) -> None:
        """Read the stream's own description, and put its muscles first."""
        default_kind = _KINDS.get(stream.type().lower(), "emg")
        node = stream.desc().child("channels").child("channel")
        described, factors, names = [], [], set()
        for number in range(1, values.shape[1] + 1):
            name, unit = node.child_value("label").strip(), node.child_value("unit").strip()
            kind = _KINDS.get(node.child_value("type").lower(), default_kind)
            if kind in MUSCLE_KINDS:
                kind, unit = self._kind or kind, self._unit or unit
            factor = _MICROVOLTS.get(unit.lower().removesuffix("s"))
            name = name if name and name not in names else f"CH{number}"
            names.add(name)
            described.append((name, kind, "uV" if factor else unit))
            factors.append(factor or 1.0)
            node = node.next_sibling("channel")
        self._factors = np.array(factors)
        if len(self._steps) != len(described):
            whole = self._values.dtype.kind == "i"
            self._steps = [
                storage_step(column * factor, factor if whole else MICROVOLT_STEP if unit == "uV" else None)
                for column, factor, (_name, _kind, unit) in zip(values.T, factors, described, strict=True)
            ]
        self._order = sorted(range(len(described)), key=lambda index: described[index][1] not in MUSCLE_KINDS)
        self._channels = tuple(real_channel(*described[index], self._steps[index]) for index in self._order)

    def _pieces(self, values: NDArray[np.float64], stamps: NDArray[np.float64]) -> list[Piece]:
        if not len(stamps):
            return []
        missing = self._stamps.missing(stamps) if self._stamps else np.zeros(len(stamps), np.int64)
        return pieces_of((values * self._factors)[:, self._order], missing, self._channels)


def make_device(address: Address) -> LinkedDevice:
    """The stream that an `lsl:` address names."""
    return LinkedDevice(LslLink(address))
