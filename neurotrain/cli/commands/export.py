"""`neurotrain export`."""

from pathlib import Path
from typing import Annotated

import typer

from neurotrain.cli.common import DataOption, JsonOption, print_json, progress_bar, warn

app = typer.Typer()

_EDITED_NAMED = 10


@app.command()
def export(
    out: Annotated[Path, typer.Option(metavar="F.csv", help="The table. Two more files are written beside it.")],
    include_simulated: Annotated[bool, typer.Option("--include-simulated", help="Keep simulated runs.")] = False,
    data: DataOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the trial table (a row a run), its data dictionary and a cohort summary."""
    from neurotrain.clinic.table import export_table
    from neurotrain.logs import start_logging
    from neurotrain.recording.dataset import Dataset

    start_logging()
    with progress_bar("Exporting") as show:
        done = export_table(Dataset(data), out, include_simulated=include_simulated, progress=show)
    for message in done.damaged:
        warn(f"Skipped: {message}")
    if done.edited:
        names = ", ".join(done.edited[:_EDITED_NAMED]) + (", ..." if len(done.edited) > _EDITED_NAMED else "")
        warn(f"Results edited after they were stored: {len(done.edited)} ({names}). Run `neurotrain verify`.")
    if as_json:
        print_json({key: str(value) if isinstance(value, Path) else value for key, value in vars(done).items()})
        return
    print(f"Runs exported: {done.runs}")
    if done.simulated_left_out:
        print(f"Simulated runs left out: {done.simulated_left_out} (--include-simulated keeps them)")
    print(f"Table: {done.table}\nData dictionary: {done.dictionary}\nCohort summary: {done.summary}")
