"""Typed settings. One model gives a protocol file's validation, the editor's controls and the docs' table."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from neurotrain.i18n import N_


def setting(
    default: Any,
    title: str,
    description: str,
    *,
    low: float | None = None,
    high: float | None = None,
    step: float | None = None,
    unit: str = "",
    labels: Mapping[Any, str] | None = None,
    max_length: int | None = None,
) -> Any:
    """A field that is a bool, a number within `low` and `high`, a `Literal` with `labels`, or short text.

    Mark `title`, `description` and the labels with `N_`. `step` is what one press of the editor's control adds.
    The unit "share" is a number from 0 to 1 that is shown as a percentage.
    """
    extra: dict[str, Any] = {"step": step, "unit": unit, "labels": dict(labels or {})}
    return Field(
        default, title=title, description=description, ge=low, le=high, max_length=max_length, json_schema_extra=extra
    )


def time_limit(default: int) -> Any:
    """`duration_s`, which each tool may give its own default."""
    return setting(
        default, N_("Time limit"), N_("The run ends after this much play."), low=5, high=7200, step=15, unit="s"
    )


def extra(field: FieldInfo, key: str) -> Any:
    """A field's `step`, `unit` or `labels`."""
    return field.json_schema_extra.get(key) if isinstance(field.json_schema_extra, dict) else None


def bound(field: FieldInfo, name: str) -> Any:
    """A field's `ge`, `le` or `max_length`."""
    return next((getattr(limit, name) for limit in field.metadata if getattr(limit, name, None) is not None), None)


class Settings(BaseModel):
    """Flat, immutable, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class ToolSettings(Settings):
    """What every tool can be told."""

    practice: bool = setting(False, N_("Free practice"), N_("Move freely, with no task and no score."))
    duration_s: int = time_limit(180)

    @property
    def is_assessment(self) -> bool:
        """An assessment is never broken by a suggested rest."""
        return False

    def for_how_to(self) -> Self:
        """The settings that the how-to plays with, which may leave out a slow opening."""
        return self
