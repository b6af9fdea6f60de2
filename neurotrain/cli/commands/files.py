"""`neurotrain info`, `convert` and `review`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from neurotrain.cli.common import DataOption, JsonOption, ParticipantOption, print_json, progress_bar, warn
from neurotrain.cli.reading import Reader, reads_files
from neurotrain.errors import InputError

app = typer.Typer()

FileArgument = Annotated[Path, typer.Argument(metavar="F", help="EDF, BDF, OT BioLab, MAT, C3D, WAV or a text table.")]


@app.command()
@reads_files
def info(read: Reader, file: FileArgument, as_json: JsonOption = False) -> None:
    """Say what a recording holds."""
    from neurotrain.formats.describe import summary, summary_text

    recording = read(file)
    print_json(summary(recording)) if as_json else print(summary_text(recording))


@app.command()
@reads_files
def convert(
    read: Reader,
    file: FileArgument,
    out: Annotated[Path | None, typer.Argument(metavar="[G]", help="A .bdf, .csv, .tsv or .mat file to write.")] = None,
    participant: ParticipantOption = None,
    data: DataOption = None,
    channels: Annotated[str | None, typer.Option(metavar="LIST", help="Names or numbers, such as 1-4,7.")] = None,
    separator: Annotated[str | None, typer.Option(metavar="MARK", help="For CSV: comma, semicolon or tab.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Write over G if it exists.")] = False,
) -> None:
    """Write a recording as BDF, CSV or MAT; or, with --participant in place of G, import it into the dataset.

    When G is a table, --decimal is for G.
    """
    from neurotrain.analysis.processing import arranged
    from neurotrain.formats import export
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
    marks = export.text_marks(out, separator, read.decimal) if out and to_table else (",", ".")
    code = participant_code(participant) if participant else ""
    recording = (replace(read, decimal=None) if to_table else read)(file)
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
@reads_files
def review(read: Reader, file: FileArgument) -> None:
    """Look through a recording in a window: its signal, events, measures, grid map and game."""
    from neurotrain.recording.dataset import Dataset
    from neurotrain.ui.app import App
    from neurotrain.ui.review import ReviewScreen

    recording = read(file)
    window = App(Dataset())
    window.push(ReviewScreen(window, file, recording))
    window.run()
