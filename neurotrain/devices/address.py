"""Source addresses such as `serial:COM3?protocol=text&rate=500`, and the devices that they name."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from urllib.parse import parse_qsl, urlencode

from neurotrain.devices.base import Device
from neurotrain.errors import InputError, choices_hint
from neurotrain.i18n import _


@dataclass(frozen=True)
class Address:
    """`scheme:target?option=value`. The target loses a leading `//` only where it is a host."""

    scheme: str
    target: str = ""
    options: dict[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> "Address":
        head, mark, query = text.strip().rpartition("?")
        if not mark or (query and "=" not in query and text.startswith("file:")):
            head, query = text.strip(), ""
        scheme, _colon, target = head.partition(":")
        if scheme.lower() not in ("file", "serial"):
            target = target.removeprefix("//")
        return cls(scheme.lower(), target, dict(parse_qsl(query, keep_blank_values=True)))

    def __str__(self) -> str:
        slashes = "//" if self.scheme in ("novecento", "otconnector") else ""
        head = f"{self.scheme}:{slashes}{self.target}" if self.target else self.scheme
        return f"{head}?{urlencode(self.options, safe=',:')}" if self.options else head

    def allow(self, *names: str) -> None:
        """Refuse any option but these."""
        for name in self.options:
            if name not in names:
                message = _("The source {scheme} has no option {name}.").format(scheme=self.scheme, name=name)
                raise InputError(f"{message} {choices_hint(name, names)}" if names else message)

    def choice(self, name: str, default: str, allowed: Collection[str]) -> str:
        """An option that is one of a few words."""
        value = self.options.get(name, default).lower()
        if value not in allowed:
            message = _("The source option {name} cannot be {value}.").format(name=name, value=value)
            raise InputError(f"{message} {choices_hint(value, allowed)}")
        return value

    def number(self, name: str, default: float, low: float, high: float, *, whole: bool = False) -> float:
        """A numeric option within limits. The default need not lie within them."""
        if name not in self.options:
            return default
        try:
            value = float(self.options[name])
        except ValueError:
            value = math.nan
        if not low <= value <= high or (whole and not value.is_integer()):
            message = (
                _("The source option {name} must be a whole number from {low} to {high}, not {value}.")
                if whole
                else _("The source option {name} must be a number from {low} to {high}, not {value}.")
            )
            raise InputError(message.format(name=name, low=low, high=high, value=self.options[name]))
        return value

    def integer(self, name: str, default: int, low: int, high: int) -> int:
        """A whole-number option within limits."""
        return int(self.number(name, default, low, high, whole=True))


def make_device(source: str) -> Device:
    """The device, not yet open, that a source address names. Each scheme is an entry point taking an `Address`."""
    address = Address.parse(source)
    schemes = entry_points(group="neurotrain.devices")
    if address.scheme not in schemes.names:
        message = _("There is no source called {name}.").format(name=address.scheme or '""')
        raise InputError(f"{message} {choices_hint(address.scheme, sorted(schemes.names))}")
    device: Device = schemes[address.scheme].load()(address)
    return device
