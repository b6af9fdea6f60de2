"""`neurotrain info`, `convert` and `review`."""

from pathlib import Path
from typing import Annotated

import typer

from neurotrain.cli.common import DataOption, JsonOption, ParticipantOption, print_json, progress_bar, warn
from neurotrain.errors import InputError

app = typer.Typer()

FileArgument = Annotated[Path, typer.Argument(metavar="F", help="EDF, BDF, OT BioLab, MAT, C3D, WAV or a text table.")]
RateOption = Annotated[float | None, typer.Option("--rate", metavar="HZ", help="Only for a file that states none.")]
UnitOption = Annotated[str | None, typer.Option("--unit", metavar="UNIT", help="V, mV or uV, if the file states none.")]
DecimalOption = Annotated[
    str | None, typer.Option("--decimal", metavar="MARK", help="point or comma, where a table leaves it open.")
]
VariableOption = Annotated[
    str | None, typer.Option("--variable", metavar="NAME", help="Which to read, where a file holds several.")
]
CountOption = Annotated[int | None, typer.Option("--channel-count", metavar="N", help="For .sig and .otb files.")]
BitsOption = Annotated[int | None, typer.Option("--bits", metavar="N", help="For .sig and .otb files.")]
GainOption = Annotated[float | None, typer.Option("--gain", metavar="X", help="For .sig and .otb files.")]


@app.command()
def info(
    file: FileArgument,
    as_json: JsonOption = False,
    rate: RateOption = None,
    unit: UnitOption = None,
    decimal: DecimalOption = None,
    variable: VariableOption = None,
    channel_count: CountOption = None,
    bits: BitsOption = None,
    gain: GainOption = None,
) -> None:
    """Say what a recording holds."""
    from neurotrain.formats.describe import summary, summary_text
    from neurotrain.formats.reading import read_recording

    recording = read_recording(
        file, rate, unit=unit, decimal=decimal, variable=variable, channel_count=channel_count, bits=bits, gain=gain
    )
    print_json(summary(recording)) if as_json else print(summary_text(recording))


@app.command()
def convert(
    file: FileArgument,
    out: Annotated[Path | None, typer.Argument(metavar="[G]", help="A .bdf, .csv, .tsv or .mat file to write.")] = None,
    participant: ParticipantOption = None,
    data: DataOption = None,
    channels: Annotated[str | None, typer.Option(metavar="LIST", help="Names or numbers, such as 1-4,7.")] = None,
    separator: Annotated[str | None, typer.Option(metavar="MARK", help="For CSV: comma, semicolon or tab.")] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="point or comma: for the CSV, or else for reading F.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Write over G if it exists.")] = False,
    rate: RateOption = None,
    unit: UnitOption = None,
    variable: VariableOption = None,
    channel_count: CountOption = None,
    bits: BitsOption = None,
    gain: GainOption = None,
) -> None:
    """Write a recording as BDF, CSV or MAT; or, with --participant in place of G, import it into the dataset."""
    from neurotrain.analysis.processing import arranged
    from neurotrain.formats import export
    from neurotrain.formats.reading import read_recording
    from neurotrain.recording.dataset import Dataset, participant_code

    if out and participant and not data and (out.is_dir() or not out.suffix):
        out, data = None, out
    if bool(out) == bool(participant) or (out and data):
        raise InputError("Name a file to write, or give --participant ID to import into the dataset; not both.")
    to_table = out is not None and out.suffix.lower() in (".csv", ".tsv")
    if separator and not to_table:
        raise InputError("--separator is for writing CSV.")
    if out:
        export.check_destination(file, out)
        if out.exists() and not force:
            raise InputError(f"{out} exists. Choose another name, or add --force to write over it.")
    marks = export.text_marks(out, separator, decimal) if out and to_table else (",", ".")
    code = participant_code(participant) if participant else ""
    recording = read_recording(
        file,
        rate,
        unit=unit,
        decimal=None if to_table else decimal,
        variable=variable,
        channel_count=channel_count,
        bits=bits,
        gain=gain,
    )
    recording = arranged(recording, channels, None, 1)
    with progress_bar("Converting") as progress:
        if out:
            notes = export.write_recording(recording, out, marks, progress)
        else:
            from neurotrain.formats.export_bdf import import_recording

            out, notes = import_recording(recording, Dataset(data), code, progress)
    for note in (*recording.notes, *notes):
        warn(note)
    print(f"{'Imported as' if participant else 'Wrote'} {out}")


@app.command()
def review(
    file: FileArgument,
    rate: RateOption = None,
    unit: UnitOption = None,
    decimal: DecimalOption = None,
    variable: VariableOption = None,
    channel_count: CountOption = None,
    bits: BitsOption = None,
    gain: GainOption = None,
) -> None:
    """Look through a recording in a window: its signal, events, measures, grid map and game."""
    from neurotrain.formats.reading import read_recording
    from neurotrain.recording.dataset import Dataset
    from neurotrain.ui.app import App
    from neurotrain.ui.review import ReviewScreen

    recording = read_recording(
        file, rate, unit=unit, decimal=decimal, variable=variable, channel_count=channel_count, bits=bits, gain=gain
    )
    window = App(Dataset())
    window.push(ReviewScreen(window, file, recording))
    window.run()
