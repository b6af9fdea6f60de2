"""Controls for any flat settings model, made from its fields."""

from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from neurotrain.i18n import _
from neurotrain.session.settings import bound, extra
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import BODY, Box
from neurotrain.ui.screen import Screen
from neurotrain.ui.theme import SMALL
from neurotrain.ui.widgets import Action, Pager, button_row, stepper, text_field, toggle

if TYPE_CHECKING:
    from neurotrain.ui.app import App

ModelT = TypeVar("ModelT", bound=BaseModel)
_ROW, _GAP = 54, 8


def value_text(field: FieldInfo, value: Any) -> str:
    """A setting's value as the window shows it."""
    if isinstance(value, bool):
        return _("On") if value else _("Off")
    if get_origin(field.annotation) is Literal:
        return _((extra(field, "labels") or {}).get(value, str(value).replace("_", " ").capitalize()))
    if isinstance(value, str):
        return value
    unit = extra(field, "unit") or ""
    return f"{value * 100:.4g} %" if unit == "share" else f"{value:g} {_(unit)}".strip()


class Form(Generic[ModelT]):
    """Edits the fields that have a title. `value` is always valid: a change that the model refuses is explained."""

    def __init__(
        self,
        value: ModelT,
        on_change: Callable[[ModelT], object] | None = None,
        *,
        skip: Collection[str] = (),
        by_muscle: bool = False,
    ):
        self.value, self._on_change, self._by_muscle = value, on_change, by_muscle
        self._fields = [(name, f) for name, f in type(value).model_fields.items() if f.title and name not in skip]
        self._pager = Pager(1)
        self._problem = ""

    def draw(self, canvas: Canvas, box: Box = BODY, pager: Box | None = None) -> None:
        """Rows in `box`, with the focused one explained beneath. Pages turn at `pager`, or in the footer."""
        theme = canvas.theme
        self._pager.per_page = max(1, int((box.height - 56) // (_ROW + _GAP)))
        about = ""
        for row, index in enumerate(self._pager.visible(len(self._fields))):
            name, field = self._fields[index]
            place = Box(box.x, box.y + row * (_ROW + _GAP), box.width, _ROW)
            canvas.panel(place, radius=14)
            caption, control = place.cut_left(place.width - min(460, place.width * 0.5))
            canvas.text(_(field.title or name), caption.inset(20, 2))
            if canvas.focus == len(canvas.targets):
                about = _(field.description or "")
            self._control(canvas, control, name, field)
        note = Box(box.x + 20, box.bottom - 56, box.width - 40, 56)
        canvas.text(self._problem or about, note, SMALL, theme.warn if self._problem else theme.muted)
        self._pager.draw(canvas, len(self._fields), *([pager] if pager else []))

    def _control(self, canvas: Canvas, box: Box, name: str, field: FieldInfo) -> None:
        value, label, change = getattr(self.value, name), _(field.title or name), partial(self._set, name)
        choice = get_origin(field.annotation) is Literal
        if isinstance(value, bool):
            toggle(canvas, box, label, value, change, by_muscle=self._by_muscle)
        elif isinstance(value, str) and not choice:
            text_field(canvas, box, label, value, change, most=bound(field, "max_length") or 200)
        else:
            stepper(canvas, box, label, value_text(field, value), partial(self._step, name, field), choice=choice)

    def _step(self, name: str, field: FieldInfo, direction: int) -> None:
        value = getattr(self.value, name)
        if get_origin(field.annotation) is Literal:
            choices = get_args(field.annotation)
            self._set(name, choices[(choices.index(value) + direction) % len(choices)])
            return
        low, high = bound(field, "ge"), bound(field, "le")
        step = extra(field, "step") or (1 if field.annotation is int else 0.05)
        stepped = round((round(value / step + direction * 0.5001)) * step, 9)
        stepped = min(max(stepped, stepped if low is None else low), stepped if high is None else high)
        self._set(name, round(stepped) if field.annotation is int else stepped)

    def _set(self, name: str, value: object) -> None:
        try:
            self.value = type(self.value).model_validate({**dict(self.value), name: value})
        except ValidationError as error:
            self._problem = str(error.errors()[0]["msg"]).removeprefix("Value error, ")
            return
        self._problem = ""
        if self._on_change:
            self._on_change(self.value)


class FormScreen(Screen, Generic[ModelT]):
    """Closes with the edited settings, whichever way it is left."""

    name = "settings"

    def __init__(self, app: "App", title: str, form: Form[ModelT], subtitle: str = ""):
        super().__init__(app)
        self.title, self.subtitle, self.form = title, subtitle, form

    def back(self) -> None:
        self.close(self.form.value)

    def draw(self, canvas: Canvas) -> None:
        self.header(canvas, self.title, self.subtitle)
        self.form.draw(canvas)
        button_row(canvas, [Action(_("Done"), self.back, "tick", primary=True, by_muscle=True)])
