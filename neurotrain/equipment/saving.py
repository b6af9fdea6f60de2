"""The test signal as a file."""

import wave
from pathlib import Path

import numpy as np

from neurotrain.equipment.signal import generate, mode_named
from neurotrain.errors import InputError
from neurotrain.files import replacing
from neurotrain.formats.dst import SIMULATED, write_dst
from neurotrain.i18n import _

WAV_COUNTS_PER_UV = (16, 0.016)
"""Full scale is the Whisper's own 2.048 mV for the differential channel, and 2.048 V for the common mode."""


def write_signal(path: Path, mode: str, rate: int) -> None:
    """Write WAV or DST, by the name's ending: the differential signal, then the common mode in modes that have one."""
    if path.suffix.lower() not in (".wav", ".dst"):
        raise InputError(_("The test signal's file name must end in .wav or .dst."))
    outputs = generate(mode, rate)
    values = np.stack([outputs.differential, outputs.common][: 1 + outputs.common.any()], axis=1)
    if path.suffix.lower() == ".dst":
        second = ["Column 2 is the common-mode voltage"] * (values.shape[1] - 1)
        write_dst(path, values, rate, comments=[SIMULATED, f"Mode: {mode_named(mode)}", *second])
        return
    with replacing(path) as partial, partial.open("wb") as file, wave.open(file, "wb") as sound:
        sound.setparams((values.shape[1], 2, rate, len(values), "NONE", ""))
        sound.writeframes(np.rint(values * WAV_COUNTS_PER_UV[: values.shape[1]]).astype(np.int16).tobytes())
