"""The choices being made on the set-up screen, and the wiring that they add up to."""

from dataclasses import replace

from neurotrain.devices.address import Address
from neurotrain.devices.base import MUSCLE_KINDS, StreamInfo
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.recording.profile import Muscle, Wiring
from neurotrain.session.tapping import MAX_TAPPED, Tapper, wired_channels

_CONTROLLING = (*MUSCLE_KINDS, "force", "aux")
_GRID_CHANNELS = 16
_TAKE_A_KIND = ("serial", "lsl", "brainflow")


def same_device(first: str, second: str) -> bool:
    """Whether two addresses differ in their options at most."""
    return replace(Address.parse(first), options={}) == replace(Address.parse(second), options={})


class Draft:
    """Starts from what the participant had, as far as this source allows."""

    def __init__(self, info: StreamInfo, source: str, before: Wiring):
        self.info, self.source, self.channels = info, source, info.channels
        self._rates = [group.rate for group in info.groups for _channel in group.channels]
        self.usable = [index for index, channel in enumerate(self.channels) if channel.kind in _CONTROLLING]
        self.usable = self.usable or list(range(len(self.channels)))
        same = same_device(source, before.source)
        self.kind, self.mains = before.kind if same else "auto", before.mains
        self._kind_before = self.kind
        self.muscles = [muscle.model_copy() for muscle in [*before.muscles, Muscle()][:2]]
        first = self.bank(self.usable[0])
        self.count = min(len(before.muscles), len(first))
        self.automatic = len(first) > _GRID_CHANNELS
        self.picks = [first[0], first[-1 if self.automatic else 1 % len(first)]]
        wired = wired_channels(info, before)
        if same and wired and set(wired) <= set(self.usable):
            self.count = min(len(before.muscles), len(wired))
            self.automatic = len(wired) > len(before.muscles)
            self.picks = [wired[0], wired[-1]]

    def carry_over(self, earlier: "Draft") -> None:
        """Keep the choices made before the address changed. Channels go by name, since a new rate can move them."""
        self.muscles, self.mains = earlier.muscles, earlier.mains
        self.count = min(earlier.count, len(self.usable))
        named = {self.channels[index].name: index for index in self.usable}
        names = [earlier.channels[index].name for index in earlier.picks]
        if same_device(self.source, earlier.source) and set(names) <= set(named):
            self.picks = [named[name] for name in names]
            self.automatic = earlier.automatic and self.can_be_automatic
            if earlier.kind != earlier._kind_before:
                self.kind = earlier.kind

    def bank(self, index: int) -> list[int]:
        """The channels like this one: of its kind and rate, and on its probe."""

        def likeness(other: int) -> tuple[str, float, str]:
            return self.channels[other].kind, self._rates[other], self.probe(other)

        return [other for other in self.usable if likeness(other) == likeness(index)]

    def probe(self, index: int) -> str:
        """The amplifier's input, for a channel that is on one."""
        return (
            self.channels[index].name.partition("-")[0]
            if self.source.startswith("novecento") and "-" in self.channels[index].name
            else ""
        )

    @property
    def can_be_automatic(self) -> bool:
        return len(self.usable) > 2 and self.channels[self.picks[0]].kind in MUSCLE_KINDS

    def is_slow(self, index: int) -> bool:
        """Whether the channel's level is its effort, as for an envelope or a force."""
        return (self.channels[index].kind if self.kind == "auto" else self.kind) in ("envelope", "force")

    def pick(self, muscle: int, index: int) -> None:
        """Give a muscle a channel. If the other muscle had it, the two swap."""
        if self.picks[1 - muscle] == index and not self.automatic:
            self.picks[1 - muscle] = self.picks[muscle]
        self.picks[muscle] = index
        self.automatic = self.automatic and self.can_be_automatic

    def wiring(self) -> Wiring:
        """The result, or `InputError` with what to change."""
        chosen = self.picks[: self.count]
        if len({(self.channels[index].kind, self._rates[index]) for index in chosen}) > 1:
            raise InputError(
                _("The two muscles need channels of the same kind and rate. Change one, or choose one muscle.")
            )
        if self.automatic:
            banks = dict.fromkeys(tuple(self.bank(index)) for index in chosen)
            chosen = [index for bank in banks for index in bank[: MAX_TAPPED // len(banks)]]
        if len(set(chosen)) < self.count:
            raise InputError(_("Give each muscle its own channel, or choose one muscle."))
        wiring = Wiring(
            source=self._source(),
            channels=chosen,
            names=[self.channels[index].name for index in chosen],
            kind=self.kind,
            mains=self.mains,
            muscles=self.muscles[: self.count],
        )
        Tapper(self.info, wiring)
        return wiring

    def _source(self) -> str:
        """With the kind in the address, the recording says it too."""
        address = Address.parse(self.source)
        if address.scheme not in _TAKE_A_KIND or self.kind == self._kind_before == "auto":
            return self.source
        options = {name: value for name, value in address.options.items() if name != "kind"}
        return str(replace(address, options=options if self.kind == "auto" else {**options, "kind": self.kind}))
