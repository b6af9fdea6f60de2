"""`neurotrain participant`: between home and clinic, and erasure."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from neurotrain.cli.common import DataOption, JsonOption, ParticipantOption, print_json, progress_bar, warn

app = typer.Typer(name="participant", help="Pack, import, export or erase a participant's data.", no_args_is_help=True)

FolderOption = Annotated[Path, typer.Option("--to", metavar="DIR", help="The folder for the bundle.")]


@app.command()
def pack(
    participant: ParticipantOption = None,
    folder: FolderOption = Path(),
    everything: Annotated[bool, typer.Option("--all", help="Also what was packed before, if that was lost.")] = False,
    data: DataOption = None,
    as_json: JsonOption = False,
) -> None:
    """Pack new sessions into one file, for the clinic to import."""
    from neurotrain.clinic.bundle import pack_new_sessions
    from neurotrain.clinic.runs import find_participant
    from neurotrain.logs import start_logging
    from neurotrain.recording.dataset import Dataset

    start_logging()
    dataset = Dataset(data)
    code = find_participant(dataset, participant)
    with progress_bar("Packing") as show:
        path = pack_new_sessions(dataset, code, folder, everything=everything, progress=show)
    if as_json:
        print_json({"file": path and str(path)})
    else:
        print(path or ("There are no sessions." if everything else "Nothing is new. --all packs every session again."))


@app.command()
def export(
    participant: ParticipantOption = None,
    folder: FolderOption = Path(),
    no_sessions: Annotated[bool, typer.Option("--no-sessions", help="Only the settings and protocol.")] = False,
    data: DataOption = None,
    as_json: JsonOption = False,
) -> None:
    """Pack a participant's settings, assigned protocol and sessions into one file."""
    from neurotrain.clinic.bundle import export_participant
    from neurotrain.clinic.runs import find_participant
    from neurotrain.logs import start_logging
    from neurotrain.recording.dataset import Dataset

    start_logging()
    dataset = Dataset(data)
    code = find_participant(dataset, participant)
    with progress_bar("Packing") as show:
        path = export_participant(dataset, code, folder, with_sessions=not no_sessions, progress=show)
    print_json({"file": str(path)}) if as_json else print(path)


@app.command("import")
def import_(
    bundle: Annotated[Path, typer.Argument(metavar="F.zip", help="A file that `pack` or `export` made.")],
    data: DataOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add what is new in a bundle to the dataset."""
    from neurotrain.clinic.importing import import_bundle
    from neurotrain.recording.dataset import Dataset

    with progress_bar("Importing") as show:
        arrival = import_bundle(Dataset(data), bundle, show)
    for message in arrival.warnings():
        warn(message)
    print_json(vars(arrival)) if as_json else print(arrival.summary())
    if arrival.conflicts:
        raise typer.Exit(1)


@app.command()
def erase(
    participant: Annotated[str, typer.Option(metavar="ID", help="Whom to erase.")],
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False,
    data: DataOption = None,
) -> None:
    """Erase all that the dataset holds on a participant. It cannot be undone."""
    from neurotrain.clinic.erasure import erase_participant
    from neurotrain.clinic.runs import find_participant
    from neurotrain.errors import InputError
    from neurotrain.recording.dataset import Dataset

    dataset = Dataset(data)
    code = find_participant(dataset, participant)
    if not yes and not sys.stdin.isatty():
        raise InputError("Nothing was erased. Add --yes to erase without being asked.")
    if not yes and typer.prompt(f"To erase {code} from {dataset.root} for good, type the code").strip() != code:
        raise InputError("That is not the code. Nothing was erased.")
    for copy in erase_participant(dataset, code):
        warn(f"This copy is outside the dataset, and was kept: {copy}")
    print(f"Erased {code}.")
