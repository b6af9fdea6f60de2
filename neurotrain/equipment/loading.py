"""Checks from disk: neurotrain's own, and the Whisper software's .RES files."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from neurotrain.analysis.trends import Floats
from neurotrain.equipment.measuring import WHISPER_MEDIAN_HZ, WHISPER_MODE_HZ
from neurotrain.equipment.results import FORMAT_VERSION, ChannelCheck, Check
from neurotrain.equipment.signal import NOISE_UV
from neurotrain.errors import InputError, describe_os_error
from neurotrain.files import decode_text, read_json
from neurotrain.formats.dst import MAX_BYTES, is_dst, read_sections, read_table
from neurotrain.i18n import _

# The rows of each of the five tests that a heading such as `!Results-4[11111]` marks as done.
_RESULT_ROWS = [
    ("rms_uv", "mean_uv"),
    ("median_frequency_hz", "lower_3db_hz", "mode_frequency_hz", "upper_3db_hz"),
    ("sample_rate_hz", "impulse_response_uv"),
    ("cmrr_db", "common_mode_frequency_hz"),
    ("noise_uv", "offset_uv"),
]


def _rows(table: Floats, done: str) -> Iterator[tuple[str, Floats]]:
    names = [name for flag, group in zip(done, _RESULT_ROWS, strict=True) if flag == "1" for name in group]
    mismatch = InputError(_("Its rows do not match the tests that its heading lists, so it may be cut short."))
    for name in names:
        if not len(table):
            raise mismatch
        value, table = table[0], table[1:]
        if name == "impulse_response_uv":  # A row with its length comes first.
            length = value.max()
            if not (0 <= length <= len(table) and length.is_integer()):
                raise mismatch
            value, table = table[: int(length)], table[int(length) :]
        yield name, value
    if len(table):
        raise mismatch


def read_res(path: Path) -> Check:
    """A Spot Record. Its gain is RMS / 200 uV, and its polarity that of the pulse's peak."""
    sections, _ended = read_sections(path)
    heading = next(
        filter(None, (re.fullmatch(r"results-([1-9]\d{0,3})\[([01]{5})\]", name) for name in sections)), None
    )
    if heading is None:
        raise InputError(_("It has no !Results section. For a signal, use: neurotrain equipment check"))
    table, _dropped = read_table(sections[heading[0]], int(heading[1]))
    if not np.isfinite(table).all():
        raise InputError(_("One of its results is not a number."))
    rows = dict(_rows(table, heading[2]))
    channels = []
    for column in range(int(heading[1])):
        channel = ChannelCheck(
            name=f"EMG {column + 1}", **{name: row[..., column].tolist() for name, row in rows.items()}
        )
        if channel.rms_uv is not None:
            channel.gain = channel.units_per_uv = channel.rms_uv / NOISE_UV
        if channel.impulse_response_uv:
            channel.polarity = 1 if max(channel.impulse_response_uv, key=abs) > 0 else -1
        if channel.median_frequency_hz is not None:
            channel.reference_median_hz, channel.reference_mode_hz = WHISPER_MEDIAN_HZ, WHISPER_MODE_HZ
        channels.append(channel)
    return Check(channels=channels)


def load_check(path: Path) -> Check:
    """Either kind of file, told apart by its content."""
    try:
        with path.open("rb") as file:
            head = decode_text(file.read(512))
        ours = head.lstrip().startswith("{") and path.stat().st_size <= MAX_BYTES
    except OSError as error:
        raise InputError(describe_os_error(error, path)) from error
    neither = InputError(_("{path} is neither an equipment check nor a .RES file.").format(path=path))
    if is_dst(head):
        try:
            return read_res(path)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
    if not ours:
        raise neither
    content = read_json(path, version=FORMAT_VERSION)
    if "status" not in content or "limits" not in content:
        raise neither
    try:
        return Check.model_validate(content)
    except ValidationError as error:
        problem = error.errors()[0]
        reason = f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}"
        raise InputError(_("{path} is damaged: {reason}").format(path=path, reason=reason)) from error
