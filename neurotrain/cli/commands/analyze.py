"""`neurotrain analyze`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from neurotrain.cli.common import JsonOption, progress_bar
from neurotrain.cli.reading import Reader, reads_files

app = typer.Typer()

OutOption = Annotated[Path | None, typer.Option("--out", metavar="F.html", help="Write a page with charts.")]
ChannelsOption = Annotated[
    str | None, typer.Option("--channels", metavar="LIST", help="Names or numbers from 1, such as 1-4,7.")
]
KindOption = Annotated[
    str | None, typer.Option("--kind", metavar="NAME", help="Take the channels for emg, mmg or envelope.")
]
SpacingOption = Annotated[
    float | None,
    typer.Option("--spacing", metavar="MM", help="Take the EMG channels, in order, for an array this far apart."),
]
ColumnsOption = Annotated[int, typer.Option("--columns", metavar="N", help="How many columns that array has.")]
DifferentialInputOption = Annotated[
    bool, typer.Option("--differential-input", help="The array was recorded in single differential, not monopolar.")
]
NotchOption = Annotated[
    list[float] | None, typer.Option("--notch", metavar="HZ", help="Remove a line. May be repeated.")
]


@app.command()
@reads_files
def analyze(
    read: Reader,
    file: Annotated[Path, typer.Argument(metavar="F", help="Any recording that neurotrain reads.")],
    start: Annotated[float | None, typer.Option(metavar="S", help="Seconds from the first sample.")] = None,
    end: Annotated[float | None, typer.Option(metavar="S", help="Seconds from the first sample.")] = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    channels: ChannelsOption = None,
    kind: KindOption = None,
    epoch: Annotated[float | None, typer.Option(metavar="S", help="An epoch's length, 0.1 to 10. [default: 1]")] = None,
    rest: Annotated[
        tuple[float, float] | None, typer.Option(metavar="S S", help="A stretch of rest. [default: found]")
    ] = None,
    method: Annotated[str, typer.Option(metavar="NAME", help="The spectrum's: welch or bartlett.")] = "welch",
    window: Annotated[str | None, typer.Option(metavar="NAME", help="rectangular, hann, hamming or blackman.")] = None,
    spacing: SpacingOption = None,
    columns: ColumnsOption = 1,
    differential_input: DifferentialInputOption = False,
    scale: Annotated[float, typer.Option(metavar="X", help="Multiply by this.")] = 1.0,
    offset: Annotated[float, typer.Option(metavar="X", help="Then add this.")] = 0.0,
    differential: Annotated[str | None, typer.Option(metavar="KIND", help="single or double.")] = None,
    add_up: Annotated[bool, typer.Option("--sum", help="Add the channels together.")] = False,
    high_pass: Annotated[float | None, typer.Option(metavar="HZ", help="With --low-pass, a band pass.")] = None,
    low_pass: Annotated[float | None, typer.Option(metavar="HZ", help="Keep what is below this.")] = None,
    stop_band: Annotated[tuple[float, float] | None, typer.Option(metavar="HZ HZ", help="Remove a band.")] = None,
    notch: NotchOption = None,
    rectify: Annotated[bool, typer.Option("--rectify", help="Take the absolute value.")] = False,
    envelope: Annotated[bool, typer.Option("--envelope", help="Rectify, and smooth at 5 Hz.")] = False,
) -> None:
    """Measure a recording: amplitude, frequency, contractions, fatigue and conduction velocity."""
    from neurotrain.analysis import report, summary
    from neurotrain.analysis.processing import Processing, arranged
    from neurotrain.analysis.results import json_pieces

    report.check_destination(out, as_json, [file])
    recording = arranged(read(file), channels, spacing, columns, kind)
    notches = tuple(notch or ())
    steps = Processing(scale, offset, differential, add_up, high_pass, low_pass, stop_band, notches, rectify, envelope)
    options = summary.Options(
        start, end, epoch, rest, method.lower(), window and window.lower(), steps, differential_input
    )
    with progress_bar("Analysing") as progress:
        result = summary.analyze(recording, options, progress)
    if as_json:
        sys.stdout.writelines(json_pieces(result))
        print()
    elif out:
        report.write_analysis_page(out, result)
        print(f"Wrote {out}")
    else:
        print(report.analysis_text(result))
