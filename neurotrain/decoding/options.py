"""The decoders' names and settings. Light to import, since protocols and their editor are built from it."""

from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

from neurotrain.i18n import N_

DecoderName = Literal["envelope", "histogram", "tracker", "lda"]
DECODERS: tuple[str, ...] = get_args(DecoderName)
DECODER_VERSION = 1
"""Goes up whenever the same calibration and samples would give other controls."""

MAX_EFFORT = 4.0


class DecoderOptions(BaseModel):
    """How muscle activity becomes effort. Every decoder takes these."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    gain: float = Field(
        default=1.0,
        ge=0.25,
        le=5.0,
        title=N_("Gain"),
        description=N_("Multiplies effort. Above 1, less work reaches the full range."),
    )
    dead_zone: float = Field(
        default=0.0,
        ge=0.0,
        le=0.5,
        title=N_("Dead zone"),
        description=N_("Effort below this share of strong counts as rest."),
    )
    crosstalk: bool = Field(
        default=False,
        title=N_("Separate the muscles"),
        description=N_("Takes away what each sensor picks up from the other muscle."),
    )
    smoothing: Literal["bayes", "classic"] = Field(
        default="bayes",
        title=N_("Smoothing"),
        description=N_("Bayes is both quick and steady. Classic is the usual 5 Hz envelope."),
    )
