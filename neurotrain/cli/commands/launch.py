"""`neurotrain` alone, and `neurotrain demo`."""

from pathlib import Path
from typing import Annotated

import typer

from neurotrain import __version__
from neurotrain.cli.common import DataOption, JsonOption, ParticipantOption, print_json, progress_bar
from neurotrain.errors import InputError

app = typer.Typer()

SourceOption = Annotated[
    str | None, typer.Option(metavar="S", help="Where the signal comes from; see `neurotrain devices`.")
]
ProtocolOption = Annotated[str | None, typer.Option(metavar="P", help="A protocol's name, or a TOML file.")]
WindowedOption = Annotated[bool, typer.Option("--windowed", help="Use a window, not the full screen.")]
SizeOption = Annotated[str | None, typer.Option(metavar="WxH", help="The window's size. [default: 1280x720]")]


def _window_size(size: str | None) -> tuple[int, int]:
    width, _x, height = (size or "1280x720").lower().partition("x")
    if not (width.isdecimal() and height.isdecimal() and 640 <= int(width) <= 7680 and 360 <= int(height) <= 4320):
        raise InputError(f"--size is WIDTHxHEIGHT, from 640x360 to 7680x4320, not {size}.")
    return int(width), int(height)


def launch(
    context: typer.Context,
    source: SourceOption = None,
    participant: ParticipantOption = None,
    protocol: ProtocolOption = None,
    data: DataOption = None,
    windowed: WindowedOption = False,
    size: SizeOption = None,
    lsl_out: Annotated[bool, typer.Option("--lsl-out", help="Publish signal, control and markers on LSL.")] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Rehabilitation training with EMG and vibration sensors. With no command, starts the launcher."""
    if version:
        print(f"neurotrain {__version__}")
        raise typer.Exit
    if context.invoked_subcommand:
        if source or participant or protocol or data or windowed or size or lsl_out:
            raise InputError(f"Put the options after the command: neurotrain {context.invoked_subcommand} [OPTIONS]")
        return
    from neurotrain.clinic.protocol_files import find_protocol
    from neurotrain.devices.address import make_device
    from neurotrain.logs import start_logging
    from neurotrain.recording.dataset import Dataset, participant_code
    from neurotrain.ui.app import App, Launch
    from neurotrain.ui.launcher.visit import Visit

    start_logging()
    dataset = Dataset(data)
    chosen = find_protocol(protocol, dataset) if protocol else None
    code = participant_code(participant) if participant is not None else ""
    if source is not None:
        make_device(source)  # A mistyped source is refused before any window opens.
    window = App(dataset, Launch(_window_size(size) if windowed or size else None, lsl_out=lsl_out))
    Visit(window, source or "", chosen).start(code)
    window.run()


@app.command()
def demo(
    headless: Annotated[bool, typer.Option("--headless", help="Use no screen, and run as fast as possible.")] = False,
    source: SourceOption = None,
    protocol: ProtocolOption = None,
    participant: ParticipantOption = None,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="The same seed gives the same result.")
    ] = 0,
    screenshots: Annotated[Path | None, typer.Option(metavar="DIR", help="Save a picture of each screen here.")] = None,
    weeks: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=52, help="Make N weeks of history instead.")
    ] = None,
    data: DataOption = None,
    windowed: WindowedOption = False,
    size: SizeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a whole session unattended, by default with a simulated patient."""
    from neurotrain.clinic.protocol_files import find_protocol
    from neurotrain.devices.address import make_device
    from neurotrain.logs import start_logging
    from neurotrain.recording.dataset import Dataset, participant_code
    from neurotrain.session.recovery import recover
    from neurotrain.ui.app import App, Launch
    from neurotrain.ui.launcher.demo import DEMO_PARTICIPANT, DEMO_PROTOCOL, run_demo, seeded

    start_logging()
    dataset, code = Dataset(data), participant_code(DEMO_PARTICIPANT if participant is None else participant)
    chosen, address = find_protocol(protocol or DEMO_PROTOCOL, dataset), seeded(source or "sim", seed)
    make_device(address)
    recover(dataset)
    if weeks:
        from neurotrain.clinic.history import simulate_history

        if protocol or screenshots:
            raise InputError(
                "--weeks follows protocols of its own and shows no screens: drop --protocol and --screenshots."
            )
        code = dataset.add_participant(code)
        with progress_bar("Simulating") as show:
            simulate_history(dataset, code, weeks, seed=seed, source=source or "sim", progress=show)
        records = []
    else:
        window = App(dataset, Launch(_window_size(size) if headless or windowed or size else None, headless, seed))
        window.select_participant(code, remember=False)
        records = run_demo(window, window.profile.wiring.for_source(address), chosen, screenshots)
    if as_json:
        runs = [record.model_dump(include={"tool", "session", "run", "simulated", "measures"}) for record in records]
        print_json({"data": str(dataset.root), "participant": code, "runs": runs})
        return
    for record in records:
        rate, counts = record.measures.get("success_rate"), "({successes} of {attempts})"
        score = f"success rate {rate:.1%} {counts.format(**record.measures)}" if isinstance(rate, float) else "no score"
        print(f"{record.tool}: {score}{', simulated' if record.simulated else ''}")
        for note in record.notes:
            print(f"  {note}")
    print(f"Data: {dataset.root}")
    if weeks:
        print(f'See it with: neurotrain report --data "{dataset.root}" --participant {code} --out report.html')
