"""`neurotrain equipment`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from neurotrain.cli.commands.analyze import (
    ChannelsOption,
    ColumnsOption,
    DifferentialInputOption,
    KindOption,
    NotchOption,
    OutOption,
    SpacingOption,
)
from neurotrain.cli.common import DataOption, JsonOption, print_json, progress_bar, warn
from neurotrain.cli.reading import Reader, reads_files

if TYPE_CHECKING:
    from neurotrain.formats.model import Recording

app = typer.Typer(name="equipment", help="Check amplifiers and compare electrodes.", no_args_is_help=True)


@app.command()
def signal(
    file: Annotated[Path, typer.Argument(metavar="F", help="A .wav or .dst file to write.")],
    mode: Annotated[str, typer.Option(metavar="NAME", help="both, emg, common-mode or noise; or 0 to 3.")] = "emg",
    rate: Annotated[int, typer.Option(metavar="HZ", help="Samples a second.")] = 1024,
) -> None:
    """Write the test signal to a file."""
    from neurotrain.equipment.saving import write_signal

    write_signal(file, mode, rate)
    print(f"Wrote {file}")


@app.command()
@reads_files
def check(
    read: Reader,
    emg: Annotated[Path, typer.Option(metavar="F", help="A recording of the pulses and test noise (mode 0 or 1).")],
    common_mode: Annotated[
        Path | None, typer.Option(metavar="F", help="One of the 40 Hz signal alone (mode 2).")
    ] = None,
    noise: Annotated[Path | None, typer.Option(metavar="F", help="One with both signals off (mode 3).")] = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    device: Annotated[
        str | None,
        typer.Option(metavar="S", help="The amplifier's source address, so that its runs refer to this check."),
    ] = None,
    data: DataOption = None,
    channels: ChannelsOption = None,
    uv_per_unit: Annotated[
        float | None, typer.Option(metavar="X", help="The scale of a file that is not in volts.")
    ] = None,
) -> None:
    """Judge an amplifier by its recordings of the test signal, and keep the result in the dataset."""
    from neurotrain.analysis.processing import arranged, in_microvolts
    from neurotrain.analysis.report import check_destination
    from neurotrain.equipment import report
    from neurotrain.equipment.check import check_equipment
    from neurotrain.equipment.store import save_check
    from neurotrain.recording.dataset import Dataset

    def take(path: Path) -> "Recording":
        recording = arranged(read(path), channels, kind="emg" if channels else None)
        return recording if uv_per_unit is None else in_microvolts(recording, uv_per_unit)

    check_destination(out, as_json, [emg, common_mode, noise])
    others = [take(path) if path else None for path in (common_mode, noise)]
    with progress_bar("Checking") as progress:
        result = check_equipment(take(emg), *others, device=device, progress=progress)
    if as_json:
        print_json(result.model_dump())
    else:
        print(report.check_text(result))
    if any(channel.unit != "uV" for channel in result.channels):
        warn("To judge the gain, give the file's scale with --uv-per-unit or --unit.")
    try:
        warn(f"Kept as {save_check(Dataset(data).create().root, result.model_dump())}")
    finally:
        if out:
            report.write_check_page(out, result)
            print(f"Wrote {out}")
    raise typer.Exit(1 if result.status == "fail" else 0)


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A check's JSON, or a .RES file.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="A later one, or another site's.")],
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Set two checks side by side. Exits 1 if anything has drifted."""
    from dataclasses import asdict

    from neurotrain.analysis.report import check_destination
    from neurotrain.equipment import report
    from neurotrain.equipment.comparing import compare_checks
    from neurotrain.equipment.loading import load_check

    check_destination(out, as_json, [first, second])
    checks = [load_check(first), load_check(second)]
    names = [report.describe(own) or path.name for own, path in zip(checks, (first, second), strict=True)]
    result = compare_checks(*checks)
    if as_json:
        print_json(asdict(result))
    elif out:
        report.write_comparison_page(out, result, checks, names)
        print(f"Wrote {out}")
    else:
        print(report.comparison_text(result, names))
    raise typer.Exit(1 if result.drift else 0)


@app.command()
@reads_files
def electrodes(
    read: Reader,
    sets: Annotated[
        list[str],
        typer.Argument(
            metavar="[NAME=]PATH...",
            help="A folder of recordings for each kind of electrode. A name such as trial_30mvc.bdf gives the effort.",
        ),
    ],
    as_json: JsonOption = False,
    out: OutOption = None,
    channels: ChannelsOption = None,
    kind: KindOption = None,
    spacing: SpacingOption = None,
    columns: ColumnsOption = 1,
    differential_input: DifferentialInputOption = False,
    notch: NotchOption = None,
) -> None:
    """Compare electrodes or arrays by the recordings made with each."""
    from neurotrain.analysis.processing import arranged
    from neurotrain.analysis.report import check_destination
    from neurotrain.analysis.results import json_pieces
    from neurotrain.equipment.electrode_report import electrodes_text, write_electrodes_page
    from neurotrain.equipment.electrodes import compare_electrodes, gather_sets

    def laid_out(path: Path) -> "Recording":
        return arranged(read(path), channels, spacing, columns, kind)

    files = gather_sets(sets)
    check_destination(out, as_json, [path for paths in files.values() for path in paths])
    with progress_bar("Comparing") as progress:
        result = compare_electrodes(
            files, laid_out, notches_hz=notch or (), differential_input=differential_input, progress=progress
        )
    if as_json:
        sys.stdout.writelines(json_pieces(result))
        print()
    elif out:
        write_electrodes_page(out, result)
        print(f"Wrote {out}")
    else:
        print(electrodes_text(result))
