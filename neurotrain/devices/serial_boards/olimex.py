"""The Olimex SHIELD-EKG-EMG and its P2 packet."""

from neurotrain.devices.base import Counts
from neurotrain.devices.serial_boards.dialect import Board, Dialect, Line, converter_channels
from neurotrain.devices.serial_boards.framing import CountedFramer, Frames, big_endian_words, samples_in
from neurotrain.i18n import _

UV_PER_COUNT = 5e6 / 1024 / 2848


class OlimexFramer(CountedFramer):
    """`A5 5A 02`, a counter, six 10-bit samples in big-endian words, and four switches."""

    size = 17

    def counter(self, frame: bytes) -> int | None:
        return frame[3] if frame.startswith(b"\xa5\x5a\x02") and max(frame[4:16:2]) < 4 and frame[16] < 16 else None

    def decode(self, frames: Frames) -> Counts:
        return big_endian_words(frames, 4, 6)


class Olimex(Dialect):
    name = "olimex"
    title = "Olimex EKG-EMG"
    bauds = (57600, 115200)

    def recognise(self, heard: bytes) -> bool:
        return samples_in(OlimexFramer().feed(heard[-2048:])) > 0

    def start(self, line: Line) -> Board:
        note = _("Microvolts assume a 5 V board with the gain trimmer as shipped.")
        return Board(
            self.title,
            OlimexFramer(),
            converter_channels(6, 10, UV_PER_COUNT),
            rate=250,
            band_hz=(0.0, 40.0),
            notes=() if "uv_per_count" in self.address.options else (note,),
        )
