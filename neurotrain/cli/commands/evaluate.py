"""`neurotrain evaluate`: how well each decoder tells a person's calibrated states apart."""

from pathlib import Path
from typing import Annotated, Any

import typer

from neurotrain.cli.common import DataOption, JsonOption, ParticipantOption, print_json, progress_bar
from neurotrain.errors import InputError, choices_hint
from neurotrain.files import read_json

app = typer.Typer()


@app.command()
def evaluate(
    file: Annotated[
        Path | None, typer.Argument(metavar="[CALIBRATION.json]", help="Instead of a participant's latest calibration.")
    ] = None,
    data: DataOption = None,
    participant: ParticipantOption = None,
    out: Annotated[Path | None, typer.Option(metavar="F.html", help="Write the page with every chart.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Test every decoder on a calibration: accuracy, confusion and delay."""
    if file and (data or participant):
        raise InputError("Give either a calibration file, or --data and --participant.")
    if out and out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out writes a web page, so its name must end in .html, unlike {out}.")
    if file is None:
        participant, file = _latest_calibration(data, participant)

    from neurotrain.decoding import evaluation
    from neurotrain.decoding.calibration import Calibration

    calibration = Calibration.load(file)
    with progress_bar("Testing the decoders") as progress:
        result = evaluation.evaluate(calibration, progress)
    about = {"participant": participant, "calibration": file.name, "simulated": _simulated(file)}
    if out:
        from neurotrain.decoding.evaluation_page import write_evaluation

        write_evaluation(out, result, about)
    if as_json:
        print_json({**about, **result.figures})
        return
    print(file.name + (" (simulated)" if about["simulated"] else ""))
    _print_table(result.figures["decoders"])
    print(f"Wrote {out}" if out else "Add --out F.html for the confusion tables and charts.")


def _latest_calibration(data: Path | None, participant: str | None) -> tuple[str, Path]:
    from neurotrain.recording.dataset import Dataset, participant_code

    dataset = Dataset(data).require()
    codes = dataset.participants()
    if not codes:
        raise InputError(f"There are no participants in {dataset.root}.")
    if participant is None and len(codes) > 1:
        raise InputError(f"Name a participant with --participant. {choices_hint('', codes)}")
    wanted = codes[0] if participant is None else participant_code(participant)
    code = next((code for code in codes if code.lower() == wanted.lower()), None)
    if code is None:
        raise InputError(f"There is no participant {wanted}. {choices_hint(wanted, codes)}")
    path = dataset.latest_calibration(code)
    if path is None:
        raise InputError(f"{code} has no calibration yet.")
    return code, path


def _simulated(calibration: Path) -> bool | None:
    """What the record of the run that made this calibration says, if it lies beside it."""
    try:
        record = read_json(calibration.with_name(calibration.name.replace("_calibration.json", "_capture.json")))
    except InputError:
        return None
    simulated = record.get("simulated")
    return simulated if isinstance(simulated, bool) else None


def _print_table(decoders: dict[str, Any]) -> None:
    print(f"{'Decoder':<12}{'Accuracy %':>12}{'Delay ms':>10}{'Flicker /min':>14}{'Steps missed':>14}")
    for name, row in decoders.items():
        missed = f"{row['steps_missed']} of {row['steps']}"
        delay, flicker = row["delay_ms"] or "-", row["flicker_per_minute"]
        print(f"{name:<12}{row['accuracy_percent']:>12.1f}{delay:>10}{flicker:>14.1f}{missed:>14}")
