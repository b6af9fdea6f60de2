"""Takes a bundle into a dataset. All of it is checked before anything is written, and no run is ever replaced."""

import json
import os
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from neurotrain.clinic.manifest import Bundle, Ledger, open_bundle
from neurotrain.clinic.protocol_files import MAX_BYTES, parse_protocol, protocol_paths, read_protocol_text, unused_path
from neurotrain.clinic.runs import Progress, no_progress
from neurotrain.errors import InputError, StorageError, describe_os_error
from neurotrain.files import PARTIAL_SUFFIX, decode_text, write_atomically
from neurotrain.i18n import _, ngettext
from neurotrain.recording.dataset import Dataset, sha256_of
from neurotrain.recording.records import SessionRecord, record_digest

_RECORDS = ("_result.json", "_capture.json")
_SESSION, _SCANS = "_session.json", "_scans.tsv"
_SPARE_BYTES = 50 * 2**20


@dataclass
class Arrival:
    """What importing a bundle does, or did."""

    participant: str
    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    """Sessions that were left out, because this dataset has other content under the same name."""
    never_arrived: list[str] = field(default_factory=list)
    """Sessions that the sender packed earlier, and that are not here."""
    second_home: bool = False
    """This code's sessions have so far come from elsewhere."""
    protocol: str | None = None
    """The title of the protocol that becomes the assigned one."""
    settings: bool = False
    """The participant had no settings here, and gets the bundle's."""

    @property
    def changes_anything(self) -> bool:
        return bool(self.added or self.updated or self.protocol or self.settings)

    def summary(self) -> str:
        if not self.changes_anything:
            return _("Nothing in it is new for {code}.").format(code=self.participant)
        added, updated = len(self.added), len(self.updated)
        parts = [
            added and ngettext("{count} new session", "{count} new sessions", added).format(count=added),
            updated and ngettext("{count} updated session", "{count} updated sessions", updated).format(count=updated),
            self.protocol and _("the protocol “{name}”").format(name=self.protocol),
            self.settings and _("settings"),
        ]
        return f"{self.participant}: {', '.join(part for part in parts if part)}."

    def warnings(self) -> list[str]:
        lost, lines = len(self.never_arrived), []
        if self.second_home:
            message = _("Other sessions of {code} came from another computer. Check that this is the same person.")
            lines.append(message.format(code=self.participant))
        if lost:
            message = ngettext(
                "{count} earlier session never arrived. Ask for a bundle of all sessions.",
                "{count} earlier sessions never arrived. Ask for a bundle of all sessions.",
                lost,
            )
            lines.append(message.format(count=lost))
        message = _("Session {session} is left out: it differs from the copy here, which is kept.")
        return lines + [message.format(session=session) for session in self.conflicts]


def preview_bundle(dataset: Dataset, path: Path, progress: Progress = no_progress) -> Arrival:
    """Check a bundle and say what importing it would do. Nothing is written."""
    with open_bundle(path) as bundle:
        return _Merge(dataset, bundle, progress).arrival


def import_bundle(dataset: Dataset, path: Path, progress: Progress = no_progress) -> Arrival:
    """Add what is new in a bundle. The order in which bundles come makes no difference, nor does a repeat."""
    with open_bundle(path) as bundle:
        merge = _Merge(dataset, bundle, lambda share: progress(share / 2))
        merge.apply(lambda share: progress((1 + share) / 2))
        return merge.arrival


class _Merge:
    def __init__(self, dataset: Dataset, bundle: Bundle, progress: Progress):
        self._dataset, self._bundle, self._manifest = dataset, bundle, bundle.manifest
        self._code = code = bundle.manifest.participant
        self.arrival = Arrival(code)
        self._copies: list[str] = []
        self._rewrites: dict[str, bytes] = {}
        known = dataset.participants()
        if code not in known and (twin := next((each for each in known if each.lower() == code.lower()), None)):
            message = _("Its participant is {code}, and this dataset has {twin}. Windows cannot tell them apart.")
            raise bundle.refusal(message.format(code=code, twin=twin))
        for done, name in enumerate(self._manifest.sha256, 1):
            bundle.check(name)
            progress(done / len(self._manifest.sha256))
        sessions, ledger = self._manifest.sessions(), Ledger.of(dataset, code)
        for session, names in sorted(sessions.items()):
            self._plan_session(session, names)
        checks = self._manifest.sha256.keys() - {name for names in sessions.values() for name in names}
        self._copies += [name for name in sorted(checks) if not dataset.resolve(name).exists()]
        self._prescribes = self._plan_prescription(ledger)
        self.arrival.never_arrived = sorted(set(self._manifest.left_behind) - set(dataset.sessions(code)))
        strange = self._manifest.origin not in (*ledger.received_from, ledger.origin)
        self.arrival.second_home = bool(self.arrival.added and ledger.received_from and strange)

    def _plan_session(self, session: str, names: list[str]) -> None:
        dataset, arrival = self._dataset, self.arrival
        absent = [name for name in names if not dataset.resolve(name).exists()]
        present = [name for name in names if name not in absent]
        differing = [name for name in present if sha256_of(dataset.resolve(name)) != self._manifest.sha256[name]]
        folder = dataset.session_folder(self._code, session)
        here = {path.name for path in folder.glob("sub-*") if path.name.endswith(_RECORDS)}
        there = {name.rpartition("/")[2] for name in names if name.endswith(_RECORDS)}
        # Continued on two computers, a session has two runs under one number.
        forked = {_number(name) for name in here - there} & {_number(name) for name in there - here}
        if forked or any(not name.endswith((_SESSION, _SCANS)) for name in differing):
            arrival.conflicts.append(session)
            return
        rewrites = {}
        for name in differing:
            ours, theirs = dataset.resolve(name).read_bytes(), self._bundle.read(name)
            if name.endswith(_SCANS):
                rows = decode_text(ours).splitlines()
                listed = {row.split("\t")[0] for row in rows}
                if more := [row for row in decode_text(theirs).splitlines() if row.split("\t")[0] not in listed]:
                    rewrites[name] = "\n".join([*rows, *more, ""]).encode()
            elif _was_edited(ours) or _was_edited(theirs):
                arrival.conflicts.append(session)
                return
            elif _how_far(theirs, len(there)) > _how_far(ours, len(here)):
                rewrites[name] = theirs
        self._copies += absent
        self._rewrites |= rewrites
        (arrival.added if not present else arrival.updated if absent or rewrites else arrival.unchanged).append(session)

    def _plan_prescription(self, ledger: Ledger) -> bool:
        prescription = self._manifest.prescription
        if prescription is None or (ledger.prescribed and self._manifest.created <= ledger.prescribed):
            return False
        self.arrival.settings = not self._dataset.profile_path(self._code).exists()
        if (text := prescription.protocol_text) is not None:
            if len(text.encode()) > MAX_BYTES:
                raise self._bundle.refusal(_("It is too large."))
            try:
                protocol = parse_protocol(text, Path(f"{prescription.profile.protocol}.toml"))
            except InputError as error:
                raise self._bundle.refusal(str(error)) from error
            self.arrival.protocol = " ".join(protocol.name.split()) or _("Protocol")
        return self.arrival.changes_anything

    def apply(self, progress: Progress) -> None:
        if not (self._copies or self._rewrites or self._prescribes):
            return
        dataset = self._dataset
        try:
            self._require_room()
            with tempfile.TemporaryDirectory(PARTIAL_SUFFIX, ".", dataset.create().derivatives) as folder:
                staged = self._stage(Path(folder), progress)
                with dataset.locked():
                    self._commit(staged)
        except OSError as error:
            raise StorageError(describe_os_error(error, dataset.root)) from error

    def _require_room(self) -> None:
        root = self._dataset.root
        free = shutil.disk_usage(next(folder for folder in (root, *root.parents) if folder.exists())).free
        if (size := sum(map(self._bundle.size, self._copies))) + _SPARE_BYTES > free:
            message = _("The disk is too full for these {size} MB. Nothing was imported.")
            raise StorageError(message.format(size=1 + size // 2**20))

    def _stage(self, folder: Path, progress: Progress) -> dict[str, Path]:
        """Unpack aside, so that a full disk leaves the dataset as it was. Records go last, after what they rest on."""
        staged = {}
        for done, name in enumerate(sorted(self._copies, key=lambda name: name.endswith(_RECORDS)), 1):
            staged[name] = folder / str(done)
            with staged[name].open("wb") as file:
                self._bundle.check(name, file)
                file.flush()
                os.fsync(file.fileno())
            progress(done / len(self._copies))
        return staged

    def _commit(self, staged: dict[str, Path]) -> None:
        dataset, code = self._dataset, self._code
        dataset.list_participant(code)
        for name, path in staged.items():
            if not (target := dataset.resolve(name)).exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                path.replace(target)
        for name, content in self._rewrites.items():
            write_atomically(dataset.resolve(name), content)
        ledger = Ledger.of(dataset, code)
        if self.arrival.added and self._manifest.origin not in ledger.received_from:
            ledger.received_from.append(self._manifest.origin)
        if self._prescribes:
            self._prescribe()
            ledger.prescribed = self._manifest.created
        ledger.save(Ledger.path(dataset, code))

    def _prescribe(self) -> None:
        """Sensors and comfort belong to the computer at hand, so an existing profile takes only the protocol."""
        dataset, prescription = self._dataset, self._manifest.prescription
        assert prescription is not None
        if self.arrival.settings:
            profile = prescription.profile.model_copy(update={"protocol": ""})
            profile.wiring = profile.wiring.model_copy(update={"source": "", "channels": []})
        else:
            profile = dataset.profile(self._code, lambda _message: None)
        if prescription.protocol_text is not None:
            profile.protocol = _keep_protocol(dataset, prescription.protocol_text, self.arrival.protocol or "")
        profile.save(dataset.profile_path(self._code))


def _keep_protocol(dataset: Dataset, text: str, title: str) -> str:
    """The name of the protocol with this text. None is overwritten, since others may be assigned to it."""
    for name, path in protocol_paths(dataset).items():
        try:
            if read_protocol_text(path) == text:
                return name
        except InputError:
            continue
    path = unused_path(title, dataset)
    write_atomically(path, text)
    return path.stem


def _number(record_name: str) -> str:
    return record_name.rpartition("_run-")[2].partition("_")[0]


def _was_edited(content: bytes) -> bool:
    """Whether a session's record fails its own hash. An unreadable one is only damaged, and a sound copy mends it."""
    try:
        values = json.loads(decode_text(content))
    except (ValueError, RecursionError):
        return False
    return isinstance(values, dict) and record_digest(values) != values.get("record_sha256")


def _how_far(content: bytes, runs: int) -> tuple[int, ...]:
    """Orders two copies of a session's record, with no trust in anyone's clock."""
    try:
        record = SessionRecord.model_validate_json(decode_text(content))
    except ValidationError:
        return ()
    ratings = sum(rating is not None for rating in (record.effort_rating, record.pain_rating))
    return runs, record.steps_done, ratings, record.ending is not None
