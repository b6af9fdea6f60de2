"""`neurotrain verify`."""

from typing import Annotated

import typer

from neurotrain.cli.common import DataOption, JsonOption, ParticipantOption, print_json, progress_bar

app = typer.Typer()

_COUNTED = {
    "verified": "results recomputed from the raw signal, and the same",
    "intact": "calibrations and plain recordings intact",
    "other_version": "intact, but scored by another version of the rules or decoder",
    "not_recomputed": "not recomputed",
    "unfinished": "not yet closed",
    "differs": "intact by their hashes, but the signal gives another result",
    "changed": "CHANGED",
    "missing": "MISSING a file",
}


@app.command()
def verify(
    participant: ParticipantOption = None,
    jobs: Annotated[int, typer.Option(metavar="N", min=-1, help="Runs checked at once; -1 uses every core.")] = 1,
    data: DataOption = None,
    as_json: JsonOption = False,
) -> None:
    """Recompute every result from its raw signal, and check every file's hash."""
    from joblib import cpu_count

    from neurotrain.clinic.runs import find_participant
    from neurotrain.clinic.verify import verify_dataset
    from neurotrain.errors import InputError
    from neurotrain.recording.dataset import Dataset

    if not jobs:
        raise InputError("--jobs is 1 or more, or -1 for every core.")
    dataset = Dataset(data)
    code = "*" if participant is None else find_participant(dataset, participant)
    with progress_bar("Verifying") as show:
        outcome = verify_dataset(dataset, code, jobs=cpu_count() if jobs < 0 else min(jobs, 60), progress=show)
    counts = {str(status): count for status, count in outcome.counts.items()}
    if as_json:
        print_json(
            {
                "ok": not outcome.failures,
                "counts": {status: counts.get(status, 0) for status in _COUNTED},
                "fingerprint": outcome.fingerprint,
                "runs": [{"run": f.name, "status": f.status, "details": f.details} for f in outcome.findings],
            }
        )
    else:
        for finding in outcome.findings:
            if finding.details:
                print(f"{finding.name}: {finding.status.replace('_', ' ')}", *finding.details, sep="\n    ")
        for status, meaning in _COUNTED.items():
            if status in counts:
                print(f"{counts[status]:6} {meaning}")
        print(f"Fingerprint: {outcome.fingerprint}" if counts else "There are no runs to verify.")
    if outcome.failures:
        raise typer.Exit(1)
