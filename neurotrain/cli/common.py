"""Options and output that the commands share."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

DataOption = Annotated[
    Path | None, typer.Option("--data", metavar="DIR", help="The dataset folder. [default: Documents/neurotrain]")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ParticipantOption = Annotated[
    str | None, typer.Option("--participant", metavar="ID", help="The participant's code: letters and digits.")
]


def print_json(content: object) -> None:
    """Print strict JSON."""
    print(json.dumps(content, indent=2, allow_nan=False))


def warn(message: str) -> None:
    """Tell the user something without disturbing piped output."""
    print(f"neurotrain: {message}", file=sys.stderr)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done, 0 to 1. The bar shows on a terminal only."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(description, total=1.0)
        yield lambda share: progress.update(task, completed=share)
