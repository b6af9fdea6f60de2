"""The options of a `novecento://` address."""

import re
from dataclasses import dataclass, replace

from neurotrain.devices.address import Address
from neurotrain.devices.base import ChannelInfo
from neurotrain.devices.novecento.protocol import ANALOG_GAINS, INPUTS, RATES, Configuration, InputSettings, Probe
from neurotrain.errors import DeviceError, InputError
from neurotrain.i18n import _

_PER_INPUT = ("rate", "bits", "gain", "highpass")
_GENERAL = ("inputs", "aux_rate", "halves", "trigger", "analog_out", "analog_gain")
_NUMBERED = re.compile(
    rf"in([1-9]|10)\.({'|'.join(_PER_INPUT)})|load[12]\.(capacity|sensitivity|unit)|aux[1-4]\.(scale|zero|unit)"
)
_EXAMPLES = ("in1.rate", "load1.capacity", "load1.sensitivity", "load1.unit", "aux1.scale", "aux1.zero", "aux1.unit")
FORCE_UNITS = {"n": "N", "kg": "kg", "lb": "lb", "nm": "Nm"}
CAPACITIES, SENSITIVITIES = (0.001, 100_000), (0.01, 100)
USUAL_SENSITIVITY = 2.0
_RATES = [str(rate) for rate in RATES]
_AUX_VOLTS = 10 / 65536
_BRIDGE_VOLTS = 5 / 65536 / 205
_BRIDGE_SUPPLY_V = 5
_LAST_ANALOG_INPUT = 7


@dataclass(frozen=True)
class Settings:
    """What the user asked for, before it is known which probes are plugged in."""

    inputs: dict[int, InputSettings]
    chosen: tuple[int, ...]
    aux_rate: int | None
    halves: str
    trigger_while_streaming: bool
    analog_out: tuple[int, int] | None
    analog_gain: int
    rear: tuple[ChannelInfo, ...]

    def configure(self, probes: dict[int, Probe]) -> Configuration:
        """Enable the chosen inputs, or else every one that has a probe."""
        for number in self.chosen:
            if number not in probes:
                raise DeviceError(_("There is no probe on input IN{number}.").format(number=number))
        inputs = {number: self.inputs[number] for number in self.chosen or probes}
        if self.analog_out:
            number, channel = self.analog_out
            if number not in inputs or channel > probes[number].channels:
                message = _("The analog output needs channel {channel} of IN{number}, which is not being acquired.")
                raise DeviceError(message.format(channel=channel, number=number))
        # At the first probe's rate, force shares the clock of the muscles.
        aux_rate = self.aux_rate or (inputs[min(inputs)] if inputs else self.inputs[1]).rate
        return Configuration(inputs, aux_rate, *self.analog_out or (1, 1), self.analog_gain)


def read_settings(address: Address) -> Settings:
    """Check every option, so that a mistake is named before anything is connected."""
    plain = {name: value for name, value in address.options.items() if not _NUMBERED.fullmatch(name)}
    replace(address, options=plain).allow(*_PER_INPUT, *_GENERAL, *_EXAMPLES)
    common = _input_settings(address, "", InputSettings())
    return Settings(
        inputs={number: _input_settings(address, f"in{number}.", common) for number in range(1, INPUTS + 1)},
        chosen=_chosen_inputs(address),
        aux_rate=int(address.choice("aux_rate", "", _RATES)) if "aux_rate" in address.options else None,
        halves=address.choice("halves", "auto", ("auto", "low", "high")),
        trigger_while_streaming=address.choice("trigger", "off", ("off", "on")) == "on",
        analog_out=_analog_out(address),
        analog_gain=int(address.choice("analog_gain", "1", [str(gain) for gain in ANALOG_GAINS])),
        rear=(
            *(_aux_channel(address, number) for number in range(1, 5)),
            *(_load_cell(address, number) for number in (1, 2)),
            *(_rear_channel(f"EXP{number}", "aux", "uV", 5e6 / 65536) for number in range(1, 11)),
        ),
    )


def _input_settings(address: Address, prefix: str, default: InputSettings) -> InputSettings:
    return InputSettings(
        int(address.choice(f"{prefix}rate", str(default.rate), _RATES)),
        int(address.choice(f"{prefix}bits", str(default.bits), ("16", "24"))),
        address.integer(f"{prefix}gain", default.gain_code, 0, 3),
        address.choice(f"{prefix}highpass", "on" if default.high_pass else "off", ("on", "off")) == "on",
    )


def _chosen_inputs(address: Address) -> tuple[int, ...]:
    if "inputs" not in address.options:
        return ()
    each = (replace(address, options={"inputs": part}) for part in address.options["inputs"].split(","))
    return tuple(sorted({one.integer("inputs", 1, 1, INPUTS) for one in each}))


def _analog_out(address: Address) -> tuple[int, int] | None:
    if "analog_out" not in address.options:
        return None
    found = re.fullmatch(rf"([1-{_LAST_ANALOG_INPUT}]):([1-9][0-9]?)", address.options["analog_out"])
    if not found:
        raise InputError(_("Give analog_out as INPUT:CHANNEL, such as 1:5, with an input from 1 to 7."))
    return int(found[1]), int(found[2])


def _rear_channel(name: str, kind: str, unit: str, scale: float, zero: float = 0.0) -> ChannelInfo:
    return ChannelInfo(name, kind, unit, scale, zero, -32768, 32767)


def _force_unit(address: Address, prefix: str, needs: str, others: tuple[str, ...]) -> str | None:
    """The unit of a transducer that was described, or None for one that stays in microvolts."""
    if f"{prefix}.{needs}" in address.options:
        return FORCE_UNITS[address.choice(f"{prefix}.unit", "n", FORCE_UNITS)]
    for other in (*others, "unit"):
        if f"{prefix}.{other}" in address.options:
            message = _("The source option {name} needs {other} too.")
            raise InputError(message.format(name=f"{prefix}.{other}", other=f"{prefix}.{needs}"))
    return None


def _aux_channel(address: Address, number: int) -> ChannelInfo:
    name, prefix = f"AUX{number}", f"aux{number}"
    if unit := _force_unit(address, prefix, "scale", ("zero",)):
        scale = address.number(f"{prefix}.scale", 1, 0.001, 100_000) * _AUX_VOLTS
        return _rear_channel(name, "force", unit, scale, address.number(f"{prefix}.zero", 0, -5, 5) / _AUX_VOLTS)
    return _rear_channel(name, "aux", "uV", _AUX_VOLTS * 1e6)


def _load_cell(address: Address, number: int) -> ChannelInfo:
    name, prefix = f"LOAD{number}", f"load{number}"
    if unit := _force_unit(address, prefix, "capacity", ("sensitivity",)):
        sensitivity = address.number(f"{prefix}.sensitivity", USUAL_SENSITIVITY, *SENSITIVITIES)
        full_scale_volts = sensitivity / 1000 * _BRIDGE_SUPPLY_V
        capacity = address.number(f"{prefix}.capacity", 1, *CAPACITIES)
        return _rear_channel(name, "force", unit, _BRIDGE_VOLTS / full_scale_volts * capacity)
    return _rear_channel(name, "force", "uV", _BRIDGE_VOLTS * 1e6)
