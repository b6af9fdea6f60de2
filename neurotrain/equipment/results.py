"""An equipment check as it is printed and stored. Field names are JSON keys, so they are promises."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

FORMAT_VERSION = 1
Status = Literal["pass", "warn", "fail"]


class _Stored(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class Finding(_Stored):
    """One fault: a fixed word for programs, and what was seen and its likely cause for people."""

    code: str
    status: Status
    message: str
    cause: str


class ChannelCheck(_Stored):
    """A measure that could not be had is None, and the check's notes say why."""

    name: str
    status: Status = "pass"
    findings: list[Finding] = Field(default_factory=list)
    type: Literal["raw", "envelope"] | None = None
    unit: str = "uV"
    stated_rate_hz: float | None = None
    sample_rate_hz: float | None = None
    pulses: int | None = None
    polarity: int | None = None
    gain: float | None = None
    units_per_uv: float | None = None
    """The gain in the file's own unit, which is all there is when that unit is not a voltage."""
    rms_uv: float | None = None
    mean_uv: float | None = None
    median_frequency_hz: float | None = None
    mode_frequency_hz: float | None = None
    lower_3db_hz: float | None = None
    upper_3db_hz: float | None = None
    reference_median_hz: float | None = None
    reference_mode_hz: float | None = None
    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    clipped_share: float | None = None
    signal_to_noise_db: float | None = None
    hum_uv: float | None = None
    hum_frequency_hz: float | None = None
    cmrr_db: float | None = None
    cmrr_is_lower_bound: bool = False
    common_mode_frequency_hz: float | None = None
    noise_uv: float | None = None
    offset_uv: float | None = None
    impulse_response_uv: list[float] = Field(default_factory=list)


class Check(_Stored):
    format_version: int = FORMAT_VERSION
    software_version: str | None = None
    checked_at: str | None = None
    device: str | None = None
    simulated: bool = False
    files: dict[str, str] = Field(default_factory=dict)
    status: Status = "pass"
    notes: list[str] = Field(default_factory=list)
    limits: dict[str, dict[str, float]] = Field(default_factory=dict)
    channels: list[ChannelCheck] = Field(min_length=1)


def worst(statuses: list[Status]) -> Status:
    return "fail" if "fail" in statuses else "warn" if "warn" in statuses else "pass"
