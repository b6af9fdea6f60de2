"""The options of every command that reads recordings, for what a file may leave open."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from neurotrain.formats.model import Recording


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


@dataclass(frozen=True)
class Reader:
    """Reads any recording with the options that the user gave."""

    rate: Annotated[float | None, _option("HZ", "Only for a file that states none.")] = None
    unit: Annotated[str | None, _option("NAME", "V, mV or uV, if the file states none.")] = None
    decimal: Annotated[str | None, _option("MARK", "A table's decimal mark: point or comma.")] = None
    variable: Annotated[str | None, _option("NAME", "Which to read, where a file holds several.")] = None
    channel_count: Annotated[int | None, _option("N", "For .sig and .otb files.")] = None
    bits: Annotated[int | None, _option("N", "For .sig and .otb files.")] = None
    gain: Annotated[float | None, _option("X", "For .sig and .otb files.")] = None

    def __call__(self, path: Path) -> "Recording":
        from neurotrain.formats.reading import read_recording

        return read_recording(path, **vars(self))


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command an option for each field of `Reader`, in place of its parameter `read`."""
    options = inspect.signature(Reader).parameters
    own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "read"]

    @wraps(command)
    def run(**given: Any) -> None:
        read = Reader(**{name: given.pop(name) for name in options})
        command(read=read, **given)

    parameters = [*own, *options.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
