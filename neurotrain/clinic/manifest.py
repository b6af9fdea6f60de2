"""A bundle: a ZIP of one participant's files under their dataset paths, listed with their hashes in `bundle.json`."""

import hashlib
import re
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated

from pydantic import AwareDatetime, Field, ValidationError

from neurotrain import __version__
from neurotrain.errors import InputError, describe_os_error
from neurotrain.files import NewerFormatError
from neurotrain.i18n import _
from neurotrain.recording.dataset import MAX_CODE_LENGTH, Dataset
from neurotrain.recording.profile import Profile
from neurotrain.recording.stored import Part, Stored

MANIFEST = "bundle.json"
SUFFIX = ".zip"
MAX_BYTES = 64 * 2**30
MAX_FILES = 200_000
MAX_TEXT_BYTES = 64 * 2**20
"""For the manifest, and any other JSON file or list of scans: these are read whole."""
_ANY_RATIO_BYTES, _MAX_RATIO = 256 * 2**20, 250
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OverflowError)

Label = Annotated[str, Field(pattern=r"^[A-Za-z0-9]{1,64}$")]
_SESSION_FILE = re.compile(
    r"(?:derivatives/neurotrain/)?sub-(?P<code>[A-Za-z0-9]+)/ses-(?P<session>[A-Za-z0-9]{1,64})/(?:emg/)?"
    r"sub-(?P=code)_ses-(?P=session)_[A-Za-z0-9_-]{1,120}\.(?:bdf|json|tsv|npz)"
)
_EQUIPMENT_CHECK = re.compile(r"derivatives/neurotrain/equipment/device-[A-Za-z0-9_]{1,120}_check\.json")


class Prescription(Part):
    """The participant's settings, and the text of their assigned protocol unless it is built in."""

    profile: Profile
    protocol_text: str | None = None


class Manifest(Stored):
    participant: str = Field(pattern=rf"^[A-Za-z0-9]{{1,{MAX_CODE_LENGTH}}}$")
    created: AwareDatetime
    software_version: str = __version__
    origin: Label
    """The sender's `Ledger.origin`."""
    sha256: dict[str, str]
    left_behind: list[Label] = []
    """Sessions that earlier bundles carried, by which the receiver notices a lost one."""
    prescription: Prescription | None = None

    def sessions(self) -> dict[str, list[str]]:
        """The files of each session."""
        sessions: dict[str, list[str]] = {}
        for name in self.sha256:
            if found := _SESSION_FILE.fullmatch(name):
                sessions.setdefault(found["session"], []).append(name)
        return sessions


class Ledger(Stored):
    """`sub-ID_exchange.json`: what this dataset has sent and received for a participant."""

    origin: Label | None = None
    """Random, and made at the first packing. It tells two homes apart that use one code."""
    packed: dict[str, str] = {}
    """Each session's fingerprint when it was last packed."""
    received_from: list[str] = []
    prescribed: AwareDatetime | None = None
    """When the last prescription that was taken up was exported."""

    @staticmethod
    def path(dataset: Dataset, participant: str) -> Path:
        return dataset.profile_path(participant).with_name(f"sub-{participant}_exchange.json")

    @classmethod
    def of(cls, dataset: Dataset, participant: str) -> "Ledger":
        """A missing or damaged ledger counts as empty, which at worst sends sessions twice."""
        try:
            return cls.load(cls.path(dataset, participant))
        except NewerFormatError:
            raise
        except InputError:
            return cls()


def may_travel(name: str, participant: str) -> bool:
    """Whether a bundle may hold this path. Only known shapes pass, so none can leave the dataset."""
    found = _SESSION_FILE.fullmatch(name)
    return found["code"] == participant if found else bool(_EQUIPMENT_CHECK.fullmatch(name))


def is_oversized(files: int, size: int) -> bool:
    return files > MAX_FILES or size > MAX_BYTES


def describe_limits() -> str:
    return _("A bundle holds at most {size} GB in {files} files.").format(size=MAX_BYTES >> 30, files=MAX_FILES)


def copy_hashing(source: IO[bytes], target: IO[bytes] | None) -> str:
    """Copy a stream, or only read it, and give its SHA-256."""
    digest = hashlib.sha256()
    while chunk := source.read(2**20):
        digest.update(chunk)
        if target:
            target.write(chunk)
    return digest.hexdigest()


class Bundle:
    """An open bundle whose list of files, paths and sizes have passed. `check` reads a file against its hash."""

    def __init__(self, path: Path, archive: zipfile.ZipFile):
        self.path, self._archive = path, archive
        members = [member for member in archive.infolist() if not member.is_dir()]
        self._check_sizes(members)
        self.manifest = self._read_manifest()
        names = [member.orig_filename for member in members]
        for name in {*names, *self.manifest.sha256} - {MANIFEST}:
            if not may_travel(name, self.manifest.participant):
                raise self.refusal(
                    _("{name} is not a place for this participant's files.").format(name=ascii(name[:80]))
                )
        if any(stat.S_ISLNK(member.external_attr >> 16) for member in members):
            raise self.refusal(_("It holds a link to another file."))
        if set(names) != {MANIFEST, *self.manifest.sha256} or len({name.lower() for name in names}) < len(names):
            raise self.refusal(_("Its files are not those that it lists."))

    def refusal(self, reason: str) -> InputError:
        return _refusal(self.path, reason)

    def size(self, name: str) -> int:
        return self._archive.getinfo(name).file_size

    def check(self, name: str, copy: IO[bytes] | None = None) -> None:
        """Read a file against its hash, perhaps copying it."""
        with _reading(self.path), self._archive.open(name) as member:
            digest = copy_hashing(member, copy)
        if digest != self.manifest.sha256[name]:
            raise self.refusal(_("{file} was changed.").format(file=name.rpartition("/")[2]))

    def read(self, name: str) -> bytes:
        with _reading(self.path), self._archive.open(name) as member:
            return member.read(MAX_TEXT_BYTES)

    def _check_sizes(self, members: list[zipfile.ZipInfo]) -> None:
        size, packed = sum(member.file_size for member in members), self.path.stat().st_size
        if is_oversized(len(members) - 1, size):
            raise self.refusal(f"{_('It is too large.')} {describe_limits()}")
        texts = [member.file_size for member in members if member.filename.endswith((".json", "_scans.tsv"))]
        if size > max(_ANY_RATIO_BYTES, _MAX_RATIO * packed) or max(texts, default=0) > MAX_TEXT_BYTES:
            raise self.refusal(_("It unpacks to far more than recordings could."))
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise self.refusal(_("It is not a bundle that neurotrain made."))
            if not 0 <= member.header_offset < packed:
                raise self.refusal(_("It is damaged or incomplete. Ask for it again."))

    def _read_manifest(self) -> Manifest:
        if MANIFEST not in self._archive.namelist():
            raise self.refusal(_("It is not a bundle that neurotrain made."))
        content = self.read(MANIFEST)
        try:
            if Stored.model_validate_json(content).format_version > Manifest.model_fields["format_version"].default:
                message = _("{path} was written by a newer neurotrain. Update to open it.")
                raise NewerFormatError(message.format(path=self.path.name))
            return Manifest.model_validate_json(content)
        except ValidationError as error:
            raise self.refusal(_("Its list of files is damaged.")) from error


@contextmanager
def open_bundle(path: Path) -> Iterator[Bundle]:
    try:
        with _reading(path):
            if path.exists() and not path.is_file():
                raise _refusal(path, _("It is not a bundle that neurotrain made."))
            archive = zipfile.ZipFile(path)
    except OSError as error:
        raise InputError(describe_os_error(error, path)) from error
    with archive:
        yield Bundle(path, archive)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise _refusal(path, _("It is damaged or incomplete. Ask for it again.")) from error


def _refusal(path: Path, reason: str) -> InputError:
    return InputError(_("Nothing was imported from {name}. {reason}").format(name=path.name, reason=reason))
