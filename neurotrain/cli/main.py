"""Gathers the commands, and turns errors into a message and an exit code."""

import io
import pkgutil
import sys
from importlib import import_module

import typer

from neurotrain.cli import commands
from neurotrain.cli.commands.launch import launch
from neurotrain.errors import NeurotrainError, describe_os_error


def build_app() -> typer.Typer:
    """The whole command line. Plain help, because loading rich would double the time to print it."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(launch)
    for found in pkgutil.iter_modules(commands.__path__):
        app.add_typer(import_module(f"{commands.__name__}.{found.name}").app)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 for success, 1 for a failed check or device, 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # Windows consoles lack some characters.
    try:
        build_app()(arguments, prog_name="neurotrain")
    except NeurotrainError as error:
        print(f"neurotrain: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except OSError as error:
        print(f"neurotrain: {describe_os_error(error)}", file=sys.stderr)
        sys.exit(1)
