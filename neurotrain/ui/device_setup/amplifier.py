"""The Novecento+ settings that a therapist needs: its load cells, and the probes' rate and resolution."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from neurotrain.devices.address import Address
from neurotrain.devices.novecento.protocol import RATES, InputSettings
from neurotrain.devices.novecento.settings import CAPACITIES, FORCE_UNITS, SENSITIVITIES, USUAL_SENSITIVITY
from neurotrain.errors import InputError
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.device_setup.controls import captioned, following
from neurotrain.ui.geometry import Box
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import HEADING
from neurotrain.ui.widgets import Action, button_row, notice, stepper, text_field

if TYPE_CHECKING:
    from neurotrain.ui.app import App

_PANELS = Box(48, 124, 1184, 396)
_NOTE = Box(48, 538, 1184, 76)
_BITS = (16, 24)


@dataclass
class _Cell:
    """A load cell, as typed."""

    number: int
    capacity: str
    unit: str
    sensitivity: str

    def options(self) -> dict[str, str]:
        """Its part of the address, or `InputError` with what to change."""
        if not self.capacity.strip():
            return {}
        capacity = _("The capacity of load cell {number} must be a number from {low:g} to {high:g}.")
        sensitivity = _("The sensitivity of load cell {number} must be a number from {low:g} to {high:g}.")
        return {
            f"load{self.number}.capacity": self._checked(self.capacity, CAPACITIES, capacity, thousands=True),
            f"load{self.number}.unit": self.unit,
            f"load{self.number}.sensitivity": self._checked(self.sensitivity, SENSITIVITIES, sensitivity),
        }

    def _checked(self, text: str, limits: tuple[float, float], message: str, *, thousands: bool = False) -> str:
        whole, _mark, decimals = text.strip().replace(",", ".").partition(".")
        if thousands and len(decimals) == 3 and whole.strip("0"):
            # "1,000" and "1.000" each mean one in some countries and a thousand in others.
            raise InputError(_("Type the capacity with no mark between the thousands, as in 1000."))
        try:
            value = float(f"{whole}.{decimals}")
        except ValueError:
            value = math.nan
        if not limits[0] <= value <= limits[1]:
            raise InputError(message.format(number=self.number, low=limits[0], high=limits[1]))
        return f"{value:.10g}"


class AmplifierScreen(Screen):
    """Closes with the source's new address. Options that have no control here are kept."""

    name = "amplifier"

    def __init__(self, app: "App", source: str):
        super().__init__(app)
        self._address = Address.parse(source)
        options = self._address.options
        self._rate = int(options.get("rate", InputSettings.rate))
        self._bits = int(options.get("bits", InputSettings.bits))
        self._cells = [
            _Cell(
                number,
                options.get(f"load{number}.capacity", ""),
                FORCE_UNITS[options.get(f"load{number}.unit", "n").lower()],
                options.get(f"load{number}.sensitivity", f"{USUAL_SENSITIVITY:g}"),
            )
            for number in (1, 2)
        ]
        self.problem = ""

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, _("Load cells and rate"), "Novecento+")
        *cells, probes = _PANELS.rows(3, 12)
        for box, cell in zip(cells, self._cells, strict=True):
            self._draw_cell(canvas, box, cell)
        rate, bits = _("Sampling rate"), _("Resolution")
        places = captioned(canvas, _titled(canvas, probes, _("Probes")), [rate, bits])
        stepper(canvas, places[0], rate, f"{self._rate} Hz", partial(self._turn, self, "_rate", RATES), choice=True)
        width = _("{bits} bits").format(bits=self._bits)
        stepper(canvas, places[1], bits, width, partial(self._turn, self, "_bits", _BITS), choice=True)
        advice = _("Copy the capacity and sensitivity from the load cell's label or certificate.")
        notice(canvas, _NOTE, self.problem or advice, "warning" if self.problem else "info")
        button_row(canvas, [Action(_("OK"), self._submit, "tick", primary=True)])

    def _draw_cell(self, canvas: Canvas, box: Box, cell: _Cell) -> None:
        title = _("Load cell {number}").format(number=cell.number)
        captions = [_("Capacity"), _("Unit of force"), _("Sensitivity (mV/V)")]
        capacity, unit, sensitivity = zip(
            captioned(canvas, _titled(canvas, box, title), captions),
            (f"{title}: {caption}" for caption in captions),
            strict=True,
        )
        text_field(canvas, *capacity, cell.capacity, partial(self._set, cell, "capacity"), hint=_("Not set"), most=12)
        stepper(canvas, *unit, cell.unit, partial(self._turn, cell, "unit", tuple(FORCE_UNITS.values())), choice=True)
        text_field(canvas, *sensitivity, cell.sensitivity, partial(self._set, cell, "sensitivity"), most=12)

    def _set(self, owner: object, name: str, value: object) -> None:
        setattr(owner, name, value)
        self.problem = ""

    def _turn(self, owner: object, name: str, choices: tuple[object, ...], step: int) -> None:
        self._set(owner, name, following(choices, getattr(owner, name), step))

    def _submit(self) -> None:
        before = self._address.options
        options = {name: value for name, value in before.items() if not name.startswith("load")}
        for name, value in (("rate", self._rate), ("bits", self._bits)):
            if name in before or value != getattr(InputSettings, name):
                options[name] = str(value)
        try:
            for cell in self._cells:
                options |= cell.options()
        except InputError as error:
            self.problem = str(error)
        else:
            self.close(str(replace(self._address, options=options)))


def _titled(canvas: Canvas, box: Box, title: str) -> Box:
    """Draw a panel with its title on the left, and give the room for its controls."""
    canvas.panel(box)
    left, room = box.inset(24, 18).cut_left(290, 12)
    canvas.text(title, left, HEADING - 2, bold=True)
    return room
