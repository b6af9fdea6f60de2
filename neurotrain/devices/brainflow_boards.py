"""Boards that BrainFlow drives, such as the OpenBCI Cyton and Ganglion: `brainflow:BOARD`."""

import contextlib
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.analysis.limits import spectral_obstacle
from neurotrain.devices.address import Address
from neurotrain.devices.base import MUSCLE_KINDS, ChannelInfo, Group, StreamInfo
from neurotrain.devices.continuity import Piece
from neurotrain.devices.floats import pieces_of, real_channel, storage_step
from neurotrain.devices.link import WAIT_S, Link, LinkedDevice
from neurotrain.errors import DeviceError, InputError, choices_hint, import_extra
from neurotrain.i18n import _

_TEXT_OPTIONS = ("serial_port", "mac_address", "ip_address", "serial_number", "file", "other_info")
_SIMULATED = ("synthetic", "playback_file")
_POLL_S = 0.003
_LEARN_SAMPLES = 32
_FIRST_SAMPLES_S = 6.0
_BUFFER_S = 60
_COUNTER_SPAN = 256
_LONGEST_REPEAT = 8
_STEP_UV = 0.025  # These boards are DC-coupled, so electrode offsets of up to 200 mV have to fit.


class PackageCheck:
    """Finds losses and repeats from a package number that counts samples from 0 to 255."""

    def __init__(self) -> None:
        self._last: int | None = None

    @classmethod
    def learn(cls, numbers: NDArray[np.float64]) -> "PackageCheck | None":
        """None for a board that numbers its packages in some other way."""
        steady = len(numbers) > 8 and np.mean(np.diff(numbers) % _COUNTER_SPAN == 1) > 0.9
        return cls() if steady else None

    def missing(self, numbers: NDArray[np.float64]) -> NDArray[np.int64]:
        """Samples lost before each one; negative for a repeat."""
        missing = []
        for number in np.nan_to_num(numbers).astype(int).tolist():
            skipped = 0 if self._last is None else (number - self._last - 1) % _COUNTER_SPAN
            if skipped >= _COUNTER_SPAN - _LONGEST_REPEAT:
                missing.append(-1)
            else:
                missing.append(skipped)
                self._last = number
        return np.array(missing, np.int64)


class BrainFlowLink(Link):
    """A BrainFlow session, polled."""

    patience_s = 0.6  # Radio boards deliver in bursts.

    def __init__(self, address: Address) -> None:
        super().__init__()
        address.allow(*_TEXT_OPTIONS, "ip_port", "master_board", "kind")
        self._kind = address.choice("kind", "emg", MUSCLE_KINDS)
        self._library = import_extra("brainflow.board_shim", "brainflow")
        self._library.BoardShim.disable_board_logger()
        self._name, self._id = self._board(address.target)
        self.simulated = self._name in _SIMULATED
        self._parameters = self._library.BrainFlowInputParams()
        for name in _TEXT_OPTIONS:
            setattr(self._parameters, name, address.options.get(name, ""))
        self._parameters.ip_port = address.integer("ip_port", 0, 1, 65535)
        needs = {"playback_file": ("file", "master_board"), "streaming": ("ip_address", "master_board")}
        # Left without an address, BrainFlow would search the network for these or try a factory one.
        networked = any(word in self._name for word in ("wifi", "galea", "emotibit", "notion", "crown"))
        for option in needs.get(self._name, ("ip_address",) if networked and "serial" not in self._name else ()):
            if not address.options.get(option):
                message = _("The board {name} needs the option {option}.")
                raise InputError(message.format(name=self._name, option=option))
        described = self._id
        if self._name in needs:
            described = self._parameters.master_board = self._board(address.options["master_board"])[1]
        try:
            self._description = self._library.BoardShim.get_board_descr(described)
        except self._library.BrainFlowError:
            self._description = {}
        rows = (self._description.get(f"{kind}_channels") for kind in ("emg", "exg", "eeg"))
        self._rows: list[int] = next(filter(None, rows), [])
        if not self._rows:
            raise InputError(_("The board {name} has no channels for muscle signals.").format(name=self._name))
        self._session: Any = None
        self._channels: tuple[ChannelInfo, ...] = ()

    def _board(self, given: str) -> tuple[str, int]:
        boards = {board.name.lower().removesuffix("_board"): int(board) for board in self._library.BoardIds}
        del boards["no"]
        wanted = given.lower().replace("-", "_").removesuffix("_board")
        for name, number in boards.items():
            if wanted == name or given == str(number):
                return name, number
        message = _("BrainFlow has no board called {name}.").format(name=given or '""')
        raise InputError(f"{message} {choices_hint(wanted, boards)}")

    def connect(self) -> StreamInfo:
        rate = float(self._description["sampling_rate"])
        try:
            self._session = self._library.BoardShim(self._id, self._parameters)
            self._session.prepare_session()
            self._session.start_stream(int(_BUFFER_S * rate))
        except self._library.BrainFlowError as error:
            message = _("The board {name} could not be started. Check that it is on, and its options. ({reason})")
            raise DeviceError(message.format(name=self._name, reason=error)) from error
        data = self._pull()
        deadline = time.perf_counter() + _FIRST_SAMPLES_S
        while data.shape[1] < _LEARN_SAMPLES and time.perf_counter() < deadline:
            self.check_cancelled()
            data = np.hstack([data, self._pull()])
        if not data.shape[1]:
            message = _("{board} answered but sent no signal. Switch it off and on, and try again.")
            raise DeviceError(message.format(board=self._name))
        self._numbers = self._description.get("package_num_channel")
        self._check = None if self._numbers is None else PackageCheck.learn(data[self._numbers])
        self.counter_span = _COUNTER_SPAN if self._check else 0
        self._channels = self._channels or tuple(
            real_channel(f"CH{number}", self._kind, "uV", storage_step(data[row] / 4, _STEP_UV))
            for number, row in enumerate(self._rows, 1)
        )
        self.keep_early(self._pieces(data))
        return StreamInfo(
            f"BrainFlow {self._description.get('name', self._name)}",
            (Group(rate, self._channels),),
            notes=tuple(filter(None, [spectral_obstacle(self._kind, rate, None)])),
        )

    def receive(self) -> list[Piece]:
        return self._pieces(self._pull())

    def disconnect(self) -> None:
        session, self._session = self._session, None
        if session:
            with contextlib.suppress(self._library.BrainFlowError):
                session.release_session()

    def _pull(self) -> NDArray[np.float64]:
        deadline = time.perf_counter() + WAIT_S
        try:
            while not self._session.get_board_data_count():
                if time.perf_counter() > deadline:
                    return np.zeros((self._description["num_rows"], 0))
                time.sleep(_POLL_S)
            data: NDArray[np.float64] = self._session.get_board_data()
        except self._library.BrainFlowError as error:
            raise OSError(str(error)) from error
        return data

    def _pieces(self, data: NDArray[np.float64]) -> list[Piece]:
        if not data.shape[1]:
            return []
        if (row := self._description.get("battery_channel")) is not None and 0 < data[row, -1] <= 100:
            self.battery_percent = round(data[row, -1])
        missing = self._check.missing(data[self._numbers]) if self._check else np.zeros(data.shape[1], np.int64)
        return pieces_of(data[self._rows].T, missing, self._channels)


def make_device(address: Address) -> LinkedDevice:
    """The board that a `brainflow:` address names."""
    return LinkedDevice(BrainFlowLink(address))
