"""Where everything is in an EMG-BIDS dataset."""

import hashlib
import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from neurotrain import __version__
from neurotrain.errors import InputError, StorageError, describe_os_error
from neurotrain.files import write_atomically, write_json
from neurotrain.home import default_data_folder
from neurotrain.i18n import _
from neurotrain.recording.participants import set_listed
from neurotrain.recording.profile import Profile
from neurotrain.recording.records import RunRecord, SessionRecord

if TYPE_CHECKING:
    from filelock import BaseFileLock

MAX_CODE_LENGTH = 24
_RUN_STEM = re.compile(r"sub-([A-Za-z0-9]+)_ses-([A-Za-z0-9]+)_task-([A-Za-z0-9]+)_run-(\d+)(?![A-Za-z0-9])")
_README = """EMG and vibration recordings made by neurotrain, in the EMG-BIDS layout.

Participants are codes. Calibrations, results and settings are under derivatives/neurotrain.
Runs from the simulator, the keyboard or a replayed file have "Simulated": true in their sidecar.
"""


def participant_code(text: str) -> str:
    """A code as BIDS allows it. A leading `sub-` is dropped."""
    code = text.strip().removeprefix("sub-")
    if not re.fullmatch(rf"[A-Za-z0-9]{{1,{MAX_CODE_LENGTH}}}", code):
        message = _(
            "A participant's code has 1 to {most} plain letters and digits, such as P01. Use a code, not a name."
        )
        raise InputError(message.format(most=MAX_CODE_LENGTH))
    return code


def sha256_of(path: Path) -> str:
    """The hash that results keep of their files."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_lock(path: Path, timeout: float) -> "BaseFileLock":
    """A lock between processes that the system frees when its holder dies."""
    from filelock import FileLock  # It loads asyncio, which the first frame can do without.

    return FileLock(path, timeout=timeout, thread_local=False)


@dataclass(frozen=True)
class RunFiles:
    """The files of one run."""

    root: Path
    participant: str
    session: str
    task: str
    run: int

    @classmethod
    def of(cls, root: Path, path: Path) -> "RunFiles":
        """The run that any of its files belongs to."""
        found = _RUN_STEM.match(path.name)
        if not found:
            raise InputError(_("{path} is not named as a run's file.").format(path=path))
        return cls(root, found[1], found[2], found[3], int(found[4]))

    @classmethod
    def for_record(cls, root: Path, record: RunRecord) -> "RunFiles":
        """The files of a stored run. A BIDS task label keeps only the plain letters and digits of the tool's name."""
        task = re.sub("[^A-Za-z0-9]", "", record.tool) or "tool"
        return cls(root, record.participant, record.session, task, record.run)

    @property
    def stem(self) -> str:
        return f"sub-{self.participant}_ses-{self.session}_task-{self.task}_run-{self.run:02}"

    def raw(self, suffix: str) -> Path:
        """`emg.bdf`, `emg.json`, `channels.tsv`, `events.tsv` or `events.json`."""
        return self.root / f"sub-{self.participant}" / f"ses-{self.session}" / "emg" / f"{self.stem}_{suffix}"

    def derived(self, suffix: str) -> Path:
        """`result.json`, `capture.json` or `calibration.json`."""
        return Dataset(self.root).session_folder(self.participant, self.session) / f"{self.stem}_{suffix}"


class Dataset:
    """A folder of recordings. Making this object touches nothing on disk."""

    def __init__(self, root: Path | None = None):
        self.root = (root or default_data_folder()).expanduser().absolute()
        self.derivatives = self.root / "derivatives" / "neurotrain"
        self.open_runs = self.derivatives / ".open"

    def require(self) -> "Dataset":
        """For commands that only read: refuse a folder that is no dataset."""
        if not (self.root / "dataset_description.json").is_file():
            raise InputError(_("There is no dataset in {path}. Name its folder with --data.").format(path=self.root))
        return self

    def create(self) -> "Dataset":
        """Make the folder a dataset if it is not one yet."""
        software = [{"Name": "neurotrain", "Version": __version__}]
        for folder, name, kind in ((self.root, "recordings", "raw"), (self.derivatives, "results", "derivative")):
            description = {"Name": f"neurotrain {name}", "BIDSVersion": "1.11.0", "DatasetType": kind}
            if not (folder / "dataset_description.json").exists():
                write_json(folder / "dataset_description.json", {**description, "GeneratedBy": software})
        if not any(self.root.glob("README*")):
            write_atomically(self.root / "README", _README)
        return self

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other copies of the program out while files that all share are changed. Not re-entrant."""
        try:
            self.create()
            with file_lock(self.derivatives / ".lock", timeout=30):
                yield
        except TimeoutError as error:
            raise StorageError(_("Another copy of neurotrain is using the data folder. Try again soon.")) from error
        except OSError as error:
            raise StorageError(describe_os_error(error, self.root)) from error

    def relative(self, path: Path) -> str:
        """How records name a file."""
        return path.relative_to(self.root).as_posix()

    def resolve(self, name: str) -> Path:
        """The file that a record names, which must lie inside the dataset."""
        if not name or any(part in ("", ".", "..") or "\\" in part or ":" in part for part in name.split("/")):
            raise InputError(_("{path} is not a place inside the dataset.").format(path=name))
        return self.root / name

    def participants(self) -> list[str]:
        """Every code, in order."""
        folders = [*self.root.glob("sub-*"), *self.derivatives.glob("sub-*")]
        return sorted({folder.name[4:] for folder in folders if folder.is_dir()}, key=str.lower)

    def add_participant(self, text: str) -> str:
        """Add a code, or find it. Codes that differ only in case are one person, as their folders are on Windows."""
        code = participant_code(text)
        with self.locked():
            code = next((known for known in self.participants() if known.lower() == code.lower()), code)
            self.list_participant(code)
            (self.derivatives / f"sub-{code}").mkdir(exist_ok=True)
        return code

    def list_participant(self, code: str, *, listed: bool = True) -> None:
        """Add or drop a row of participants.tsv, keeping any columns that a trial added. Hold `locked`."""
        set_listed(self.root / "participants.tsv", code, listed)

    def owner(self, participant: str) -> str:
        """Names a participant among all of this computer's datasets."""
        return f"{self.root.resolve()} {participant}"

    def profile_path(self, participant: str) -> Path:
        return self.derivatives / f"sub-{participant}" / f"sub-{participant}_profile.json"

    def profile(self, participant: str, tell: Callable[[str], None]) -> Profile:
        return Profile.load_or_default(self.profile_path(participant), tell)

    def session_folder(self, participant: str, session: str) -> Path:
        return self.derivatives / f"sub-{participant}" / f"ses-{session}"

    def session_path(self, participant: str, session: str) -> Path:
        return self.session_folder(participant, session) / f"sub-{participant}_ses-{session}_session.json"

    def new_session(self, participant: str, record: SessionRecord) -> str:
        """Start a session. Its label is its time and a random tag, so copies and homes never share one."""
        with self.locked():
            self.list_participant(participant)
            stamp = f"{record.started:%Y%m%dT%H%M%S}x"
            # Sessions of one second still sort in their order.
            earlier = min(15, sum(session.startswith(stamp) for session in self.sessions(participant)))
            while True:
                session = f"{stamp}{earlier:x}{secrets.randbits(20):05x}"
                if not self.session_folder(participant, session).exists():
                    record.save(self.session_path(participant, session))
                    return session

    def sessions(self, participant: str) -> list[str]:
        """A participant's session labels, oldest first."""
        return sorted(folder.name[4:] for folder in self.derivatives.glob(f"sub-{participant}/ses-*"))

    def derived_files(self, suffix: str, participant: str = "*") -> list[Path]:
        """Every `result.json`, `capture.json` or `calibration.json`, by participant and then oldest first."""
        paths = self.derivatives.glob(f"sub-{participant}/ses-*/sub-*_{suffix}")
        return sorted(
            paths, key=lambda path: (path.parts[-3:-1], path.name.rpartition("_run-")[2].split("_")[0].zfill(6))
        )

    def results(self, participant: str, *, newest_first: bool = False) -> Iterator[RunRecord]:
        """A participant's results, passing over any that cannot be read."""
        for path in self.derived_files("result.json", participant)[:: -1 if newest_first else 1]:
            try:
                yield RunRecord.load(path)
            except InputError:
                continue

    def latest_calibration(self, participant: str) -> Path | None:
        return next(reversed(self.derived_files("calibration.json", participant)), None)


def local_now() -> datetime:
    """The time as records keep it: local, with its offset, to the second."""
    return datetime.now().astimezone().replace(microsecond=0)
