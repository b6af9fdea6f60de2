"""`read_recording`: finds out what a file is from its content, and hands it to the reader for that."""

import os
from dataclasses import replace
from pathlib import Path

from neurotrain.errors import InputError, describe_os_error
from neurotrain.formats.bids import with_sidecars
from neurotrain.formats.edf import read_edf
from neurotrain.formats.labels import in_standard_unit, numbered
from neurotrain.formats.model import Recording
from neurotrain.formats.wav import read_wav
from neurotrain.i18n import _


def read_recording(path: str | os.PathLike[str], rate: float | None = None) -> Recording:
    """Open a recording. `rate`, in Hz, is only for files that state none."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            head = file.read(512)
        if head.startswith((b"0       ", b"\xffBIOSEMI")):
            recording = with_sidecars(read_edf(path), path)
        elif head[8:12] == b"WAVE":
            recording = read_wav(path)
        else:
            raise InputError(_("It is not a kind of recording that neurotrain reads."))
    except OSError as error:
        raise InputError(describe_os_error(error, path)) from error
    names = numbered([channel.name for channel in recording.channels])
    channels = [in_standard_unit(replace(c, name=name)) for c, name in zip(recording.channels, names, strict=True)]
    return replace(recording, channels=tuple(channels), path=path)
