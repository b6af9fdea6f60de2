"""Errors whose message is written for the user and is shown without a traceback."""

import difflib
import errno
from collections.abc import Iterable
from importlib import import_module
from types import ModuleType

from neurotrain.i18n import _


class NeurotrainError(Exception):
    """A failure with a message that names its cause."""

    exit_code = 1


class InputError(NeurotrainError, ValueError):
    """A file, option or array that cannot be used."""

    exit_code = 2


class DeviceError(NeurotrainError):
    """A source that cannot be opened or has failed."""


class StorageError(NeurotrainError):
    """Data that could not be written."""


def describe_os_error(error: OSError, place: object = None) -> str:
    """Say in plain words why a file could not be read or written."""
    place = error.filename or place or _("the data folder")
    if error.errno in (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)):
        return _("The disk is full, so {place} cannot be written. Free some space and try again.").format(place=place)
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return _("There is no permission to use {place}, or it is read-only.").format(place=place)
    if error.errno == errno.ENOENT:
        return _("{place} does not exist.").format(place=place)
    return _("{place} cannot be used: {reason}.").format(place=place, reason=error.strerror or error)


def choices_hint(given: str, allowed: Iterable[str]) -> str:
    """List the allowed values, and suggest the one that `given` nearly is."""
    names = list(allowed)
    hint = _("Allowed: {names}.").format(names=", ".join(names))
    near = difflib.get_close_matches(given.lower(), names, n=1)
    return f"{hint} " + _("Did you mean {name}?").format(name=near[0]) if near else hint


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        message = _('This needs the {extra} extra. In the neurotrain folder, run: pip install ".[{extra}]"')
        raise NeurotrainError(message.format(extra=extra)) from error
