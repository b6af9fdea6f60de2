"""`neurotrain record`."""

from typing import Annotated

import typer

from neurotrain.cli.common import DataOption, JsonOption, ParticipantOption, print_json, progress_bar, warn

app = typer.Typer()


@app.command()
def record(
    source: Annotated[str, typer.Option(metavar="S", help="What to record; see `neurotrain devices`.")],
    seconds: Annotated[float, typer.Option(metavar="N", min=0.1, max=86_400, help="Seconds of signal.")],
    participant: ParticipantOption = None,
    data: DataOption = None,
    lsl_out: Annotated[bool, typer.Option("--lsl-out", help="Also publish the signal on LSL.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Record every channel of a source, with no window."""
    from neurotrain.errors import DeviceError
    from neurotrain.logs import start_logging
    from neurotrain.recording.dataset import Dataset
    from neurotrain.session.capture import record_for

    start_logging()
    with progress_bar("Recording") as show:
        files, result, failure = record_for(Dataset(data), participant or "01", source, seconds, lsl_out, show, warn)
    path = files.raw("emg.bdf")
    if result.duration_s and as_json:
        print_json(
            {
                "file": str(path),
                "seconds": result.duration_s,
                "gaps": result.gaps,
                "gap_s": result.gap_s,
                "simulated": result.simulated,
            }
        )
    elif result.duration_s:
        lost = f"{result.gaps} gaps ({result.gap_s:g} s lost)" if result.gaps else "no gaps"
        print(f"Recorded {result.duration_s:g} s{' (simulated)' if result.simulated else ''} with {lost}: {path}")
    if failure:
        raise DeviceError(failure)
