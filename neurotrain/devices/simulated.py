"""The `sim` source: a simulated patient behind a 24-bit amplifier.

`sim[:PROFILE][?seed=0&muscles=2&kind=emg&rate=1000&mains=50]`. PROFILE is healthy (the default), weak, tiring, idle
(calibrates, then does nothing) or mms (healthy, with vibration sensors). `kind` is emg, mmg or envelope.
"""

from neurotrain.devices.address import Address
from neurotrain.devices.base import (
    MUSCLE_KINDS,
    Block,
    ChannelInfo,
    GeneratedDevice,
    Group,
    Reading,
    StreamInfo,
    quantise,
)
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import PROFILES

_MICROVOLTS_PER_COUNT = 1 / 64
_FULL_SCALE_COUNTS = 5000 * 64


def simulated_stream(name: str, rate: float, muscles: int = 2, kind: str = "emg") -> StreamInfo:
    """The stream of a made-up amplifier with a range of 5 mV either way."""
    channels = tuple(
        ChannelInfo(
            f"{kind[:3].upper()}{number}", kind, "uV", _MICROVOLTS_PER_COUNT, 0, -_FULL_SCALE_COUNTS, _FULL_SCALE_COUNTS
        )
        for number in range(1, muscles + 1)
    )
    return StreamInfo(name, (Group(rate, channels),), simulated=True)


class SimulatedDevice(GeneratedDevice):
    """The engine shows `patient` each scene; nothing else passes between them but the signal."""

    def __init__(self, address: Address):
        address.allow("profile", "seed", "muscles", "kind", "rate", "mains")
        names = [*PROFILES, "mms"]
        profile = address.target.lower() or address.choice("profile", "healthy", names)
        if profile not in names:
            message = _("There is no simulated patient called {name}.").format(name=profile)
            raise InputError(f"{message} {choices_hint(profile, names)}")
        kind = address.choice("kind", "mmg" if profile == "mms" else "emg", MUSCLE_KINDS)
        rate = address.integer("rate", 1000, 250, 10_000)
        self.patient = Patient(
            PROFILES.get(profile, PROFILES["healthy"]),
            rate,
            address.integer("seed", 0, 0, 2**32 - 1),
            kind=kind,
            mains=int(address.choice("mains", "50", ("50", "60"))),
        )
        self.info = simulated_stream(_("Simulated patient"), rate, address.integer("muscles", 2, 1, 2), kind)

    def open(self) -> StreamInfo:
        return self.info

    def generate(self, samples: int) -> list[Reading]:
        channels = self.info.channels
        return [Block((quantise(self.patient.signal(samples)[:, : len(channels)], channels),))]
