"""`neurotrain emulate`."""

import contextlib
import json
import math
import signal
import time
from typing import Annotated

import typer

from neurotrain.cli.common import JsonOption, warn
from neurotrain.errors import DeviceError, InputError

app = typer.Typer()

_FAULT_HELP = (
    "NAME[@SECONDS][:AMOUNT], any number of times. garbage, split and midframe take bytes; drop and repeat, frames; "
    "stall, delay and unplug, seconds; drift, percent."
)


@app.command()
def emulate(
    device: Annotated[
        str,
        typer.Argument(
            metavar="DEVICE", help="text, spikerbox, chords, bitalino, olimex, uva, novecento or otconnector."
        ),
    ],
    fault: Annotated[list[str] | None, typer.Option(metavar="F", help=_FAULT_HELP)] = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="The port on 127.0.0.1. [default: a free one]")
    ] = None,
    probes: Annotated[
        str | None, typer.Option(metavar="LIST", help="Novecento+ inputs from IN1, such as bio64,none,bio8.")
    ] = None,
    channels: Annotated[int | None, typer.Option(metavar="N", help="Channels, where the board allows.")] = None,
    rate: Annotated[int | None, typer.Option(metavar="HZ", help="Samples a second, where the board allows.")] = None,
    kind: Annotated[str, typer.Option(metavar="K", help="emg; or mmg or envelope, where the board allows.")] = "emg",
    profile: Annotated[str, typer.Option(metavar="P", help="The patient: healthy, weak or tiring.")] = "healthy",
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seeds the signal and the faults.")] = 0,
    seconds: Annotated[
        float | None, typer.Option(metavar="N", help="Stop after this long. [default: at Ctrl+C]")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Serve an emulated device on a pty or on loopback, and print its source address."""
    from neurotrain.emulators.catalogue import make_emulator

    if seconds is not None and not seconds > 0:
        raise InputError("--seconds must be above 0.")
    emulator = make_emulator(
        device,
        faults=fault or (),
        port=port,
        probes=probes,
        profile=profile,
        kind=kind,
        seed=seed,
        channels=channels,
        rate=rate,
    )
    # Being terminated ends it as Ctrl+C does, so that the pty's link is removed.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with contextlib.suppress(KeyboardInterrupt), emulator:
            print(json.dumps({"source": emulator.source}) if as_json else emulator.source, flush=True)
            warn(f'Serving until Ctrl+C. In another terminal: neurotrain --source "{emulator.source}"')
            deadline = time.monotonic() + (seconds or math.inf)
            while time.monotonic() < deadline:
                if not emulator.running:
                    raise DeviceError("The emulator stopped by itself.")
                time.sleep(0.05)
    finally:
        signal.signal(signal.SIGTERM, before)
