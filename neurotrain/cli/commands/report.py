"""`neurotrain report`."""

from pathlib import Path
from typing import Annotated

import typer

from neurotrain.cli.common import DataOption, ParticipantOption, warn

app = typer.Typer()


@app.command()
def report(
    out: Annotated[Path, typer.Option(metavar="F.html", help="The page to write.")],
    participant: ParticipantOption = None,
    weeks: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=5200, help="Only the last N weeks. [default: all]")
    ] = None,
    language: Annotated[str, typer.Option(metavar="L", help="en or es.")] = "en",
    data: DataOption = None,
) -> None:
    """Write a participant's progress report: one printable page."""
    from neurotrain.clinic.report import write_report
    from neurotrain.clinic.runs import find_participant
    from neurotrain.errors import InputError, choices_hint
    from neurotrain.i18n import LANGUAGES, set_language
    from neurotrain.logs import start_logging
    from neurotrain.recording.dataset import Dataset

    if language not in LANGUAGES:
        raise InputError(f"There is no language {language}. {choices_hint(language, LANGUAGES)}")
    start_logging()
    dataset = Dataset(data)
    code = find_participant(dataset, participant)
    set_language(language)
    for message in write_report(dataset, code, out, weeks=weeks):
        warn(message)
    print(out)
