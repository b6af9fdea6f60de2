"""Checks of a settings model's own form."""

from typing import get_args

from neurotrain.i18n import set_language
from neurotrain.ui.form import Form
from support.ui import make_canvas


def clipped_in_form(model, language):
    """The titles, explanations and choices that do not fit, with large text."""
    set_language(language)
    canvas = make_canvas(large_text=True)
    for name, field in model.model_fields.items():
        for value in get_args(field.annotation) or [field.default]:
            canvas.targets, canvas.focus = [], 0
            Form(model.model_construct(**{name: value}), skip=set(model.model_fields) - {name}).draw(canvas)
    return canvas.clipped
