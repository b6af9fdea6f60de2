"""Finds and reads protocol files, and says exactly what is wrong with one."""

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

import tomlkit
from pydantic import BaseModel, ValidationError
from tomlkit.exceptions import TOMLKitError

from neurotrain.clinic.protocol import MAX_STEPS, DecoderSettings, Protocol, Step, StopRules
from neurotrain.errors import InputError, choices_hint, describe_os_error
from neurotrain.files import NewerFormatError, decode_text
from neurotrain.i18n import _
from neurotrain.recording.dataset import Dataset
from neurotrain.resources import asset
from neurotrain.session.procedures import CalibrationSettings
from neurotrain.session.settings import bound
from neurotrain.session.tools import all_tools

ModelT = TypeVar("ModelT", bound=BaseModel)

MAX_BYTES = 200_000
DEFAULT_PROTOCOL = "daily"
TABLES: dict[str, type[BaseModel]] = {"calibration": CalibrationSettings, "decoder": DecoderSettings, "stop": StopRules}


def own_folder(dataset: Dataset) -> Path:
    """Where a therapist's protocols are kept."""
    return dataset.derivatives / "protocols"


def protocol_paths(dataset: Dataset | None) -> dict[str, Path]:
    """Every protocol by its file's name: the built-in ones, then the dataset's."""
    folders = [asset("protocols"), *([own_folder(dataset)] if dataset else [])]
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def protocol_path(name: str, dataset: Dataset | None) -> Path:
    """The file that a name, or a path, stands for."""
    known = protocol_paths(dataset)
    if name in known:
        return known[name]
    if name.lower().endswith(".toml") or Path(name).name != name or Path(name).is_file():
        return Path(name)
    raise InputError(f"{_('There is no protocol called {name}.').format(name=name)} {choices_hint(name, known)}")


def find_protocol(name: str, dataset: Dataset | None = None) -> Protocol:
    path = protocol_path(name, dataset)
    return parse_protocol(read_protocol_text(path), path)


def unused_path(title: str, dataset: Dataset) -> Path:
    """A new file for a protocol, named after its title."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
    stem, taken = (
        "-".join(re.findall("[a-z0-9]+", plain))[:40] or "protocol",
        {name.lower() for name in protocol_paths(dataset)},
    )
    # The number also keeps clear of names that Windows reserves, such as CON.
    return own_folder(dataset) / next(
        f"{stem}-{n}.toml" for n in range(1, len(taken) + 2) if f"{stem}-{n}" not in taken
    )


def read_protocol_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(describe_os_error(error, path)) from error
    if len(content) > MAX_BYTES:
        raise InputError(
            _("{path} is too large for a protocol: the limit is {size} kB.").format(path=path, size=MAX_BYTES // 1000)
        )
    return decode_text(content).lstrip("\ufeff").rstrip("\x1a\0")


def parse_protocol(text: str, path: Path) -> Protocol:
    """Raises `InputError` naming the file, the key and what is allowed there."""
    try:
        content = tomlkit.parse(text).unwrap()
    except (TOMLKitError, RecursionError, ValueError) as error:
        hint = _('Text needs straight quotes ("), and decimals need a point (0.5).')
        raise InputError(
            _("{path} is not valid TOML: {reason}.").format(path=path, reason=str(error).rstrip(".")) + f" {hint}"
        ) from error
    version = content.get("format_version", 1)
    if isinstance(version, int) and version > 1:
        raise NewerFormatError(_("{path} was written by a newer neurotrain. Update to open it.").format(path=path))
    try:
        return _checked({"name": path.stem[:60], **content})
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _checked(content: dict[str, Any]) -> Protocol:
    _refuse_unknown(Protocol, content, "")
    for name, model in TABLES.items():
        _validated(model, content.get(name, {}), f"{name}.")
    steps = content.get("steps")
    if not isinstance(steps, list) or not 0 < len(steps) <= MAX_STEPS:
        raise InputError(_("a protocol needs from 1 to {most} [[steps]] tables.").format(most=MAX_STEPS))
    for number, step in enumerate(steps, 1):
        where = _("step {number}").format(number=number) + ": "
        tool = step.get("tool") if isinstance(step, dict) else None
        if not isinstance(tool, str) or tool not in all_tools():
            if isinstance(step, dict) and tool is None:
                _refuse_unknown(Step, step, where)
            problem = _("{key} is missing.") if tool is None else _("{key} cannot be {value}.")
            raise InputError(
                f"{problem.format(key=f'{where}tool', value=_shown(tool))} {choices_hint(str(tool), all_tools())}"
            )
        model = all_tools()[tool].settings
        if misplaced := next((key for key in step if key in model.model_fields and key not in Step.model_fields), None):
            raise InputError(_("{key} belongs under [steps.settings].").format(key=where + misplaced))
        _validated(model, step.get("settings", {}), f"{where}settings.")
        _validated(Step, step, where)
    return _validated(Protocol, content, "")


def _refuse_unknown(model: type[BaseModel], content: Mapping[str, Any], where: str) -> None:
    for key in content:
        if key not in model.model_fields:
            problem = _("{key} is not a setting.").format(key=where + key[:60])
            raise InputError(f"{problem} {choices_hint(key, model.model_fields)}")


def _validated(model: type[ModelT], content: object, where: str) -> ModelT:
    if not isinstance(content, dict):
        raise InputError(_("{key} must be a table.").format(key=where.rstrip(".: ")))
    _refuse_unknown(model, content, where)
    wrong = next(
        (
            key
            for key, value in content.items()
            if isinstance(value, bool) and model.model_fields[key].annotation is not bool
        ),
        None,
    )
    try:
        if wrong is None:
            return model.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        if not first["loc"] or first["type"] == "value_error":
            place = where + "".join(map(str, first["loc"][:1]))
            raise InputError(f"{place.rstrip('.')}: {first['msg'].removeprefix('Value error, ')}") from error
        wrong = str(first["loc"][0])
    problem = _("{key} cannot be {value}.").format(key=where + wrong, value=_shown(content[wrong]))
    raise InputError(f"{problem} {allowed_values(model, wrong, str(content[wrong]))}")


def allowed_values(model: type[BaseModel], key: str, given: str = "") -> str:
    """What a setting may be, in words."""
    field = model.model_fields[key]
    if get_origin(field.annotation) is Literal:
        return choices_hint(given, map(str, get_args(field.annotation)))
    if field.annotation is bool:
        return choices_hint(given, ["true", "false"])
    if field.annotation is str:
        return _("Allowed: text of up to {most} characters.").format(most=bound(field, "max_length") or 200)
    words = (
        _("Allowed: a whole number from {low} to {high}.")
        if field.annotation is int
        else _("Allowed: a number from {low} to {high}.")
    )
    return words.format(low=bound(field, "ge"), high=bound(field, "le"))


def _shown(value: object) -> str:
    return (
        str(value).lower()
        if isinstance(value, bool)
        else f'"{value[:60]}"'
        if isinstance(value, str)
        else str(value)[:60]
    )
