"""What every stored JSON file shares: a version, atomic saving, and clear errors."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from neurotrain.errors import InputError
from neurotrain.files import NewerFormatError, read_json, write_json
from neurotrain.i18n import _


class Part(BaseModel):
    """A piece of a stored file."""

    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


class Stored(Part):
    """A file. A later format raises `format_version` and migrates older content in a validator."""

    format_version: int = 1

    def save(self, path: Path) -> None:
        write_json(path, self.model_dump(mode="json"))

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls.from_content(cls.read(path), path)

    @classmethod
    def read(cls, path: Path) -> dict[str, Any]:
        """The file's values as they are stored, which is what its hash covers."""
        return read_json(path, version=cls.model_fields["format_version"].default)

    @classmethod
    def from_content(cls, content: dict[str, Any], path: Path) -> Self:
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            first = error.errors()[0]
            reason = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
            raise InputError(_("{path} is damaged: {reason}").format(path=path, reason=reason)) from error

    @classmethod
    def load_or_default(cls, path: Path, tell: Callable[[str], None]) -> Self:
        """For settings: a missing file gives the defaults, and a damaged one is set aside with a message."""
        if not path.exists():
            return cls()
        try:
            return cls.load(path)
        except NewerFormatError:
            raise
        except InputError:
            set_aside(path)
            tell(_("Some saved settings were damaged. They were set aside, and the usual ones are in use."))
            return cls()


def set_aside(path: Path) -> None:
    """Rename a damaged file, so that it is kept but no longer read. In a read-only folder it stays."""
    try:
        path.rename(path.with_name(f"{path.name}.damaged-{datetime.now():%Y%m%dT%H%M%S%f}"))
    except OSError:
        return
