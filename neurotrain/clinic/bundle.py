"""Packs a participant's sessions, and perhaps their prescription, into one file."""

import hashlib
import itertools
import secrets
import zipfile
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from neurotrain.clinic.manifest import (
    MANIFEST,
    SUFFIX,
    Ledger,
    Manifest,
    Prescription,
    copy_hashing,
    describe_limits,
    is_oversized,
    may_travel,
)
from neurotrain.clinic.protocol_files import parse_protocol, protocol_path, read_protocol_text
from neurotrain.clinic.runs import Progress, find_participant, no_progress
from neurotrain.errors import InputError
from neurotrain.files import replacing
from neurotrain.i18n import _
from neurotrain.recording.dataset import Dataset, RunFiles
from neurotrain.recording.profile import Profile, Wiring
from neurotrain.recording.records import RunRecord
from neurotrain.session.recovery import recover

Sessions = dict[str, list[Path]]


def pack_new_sessions(
    dataset: Dataset, participant: str, folder: Path, *, everything: bool = False, progress: Progress = no_progress
) -> Path | None:
    """Pack the sessions that are new, or were resumed or rated, since they were last packed. None if there are none."""
    code = find_participant(dataset, participant)
    sessions, ledger = _sessions(dataset, code), _ledger(dataset, code)
    prints = {session: _fingerprint(paths) for session, paths in sessions.items()}
    chosen = [session for session in sessions if everything or ledger.packed.get(session) != prints[session]]
    if not chosen:
        return None
    path = _unused_path(folder, f"sub-{code}_sessions")
    _write(dataset, path, _manifest(code, ledger), sessions, chosen, progress)
    with dataset.locked():
        ledger = Ledger.of(dataset, code)
        ledger.packed |= prints
        ledger.save(Ledger.path(dataset, code))
    return path


def export_participant(
    dataset: Dataset, participant: str, folder: Path, *, with_sessions: bool = True, progress: Progress = no_progress
) -> Path:
    """Pack a participant's settings and assigned protocol, with all of their sessions or with none."""
    code = find_participant(dataset, participant)
    prescription = _prescription(dataset, code)
    sessions = _sessions(dataset, code) if with_sessions else {}
    manifest = _manifest(code, _ledger(dataset, code))
    manifest.prescription = prescription
    path = _unused_path(folder, f"sub-{code}_{'everything' if with_sessions else 'protocol'}")
    _write(dataset, path, manifest, sessions, list(sessions), progress)
    return path


def _sessions(dataset: Dataset, code: str) -> Sessions:
    """Each session's files, other than those of a run that is under way."""
    recover(dataset)
    sessions: Sessions = {}
    with dataset.locked():  # No run can begin meanwhile.
        under_way = tuple(f"{draft.stem}_" for draft in dataset.open_runs.glob("sub-*.json"))
        for folder in (*dataset.root.glob(f"sub-{code}/ses-*"), *dataset.derivatives.glob(f"sub-{code}/ses-*")):
            for path in sorted(folder.rglob("sub-*")):
                if may_travel(dataset.relative(path), code) and path.is_file() and not path.name.startswith(under_way):
                    sessions.setdefault(folder.name.removeprefix("ses-"), []).append(path)
    return dict(sorted(sessions.items()))


def _ledger(dataset: Dataset, code: str) -> Ledger:
    with dataset.locked():
        ledger = Ledger.of(dataset, code)
        if ledger.origin is None:
            ledger.origin = secrets.token_hex(8)
            ledger.save(Ledger.path(dataset, code))
    return ledger


def _manifest(code: str, ledger: Ledger) -> Manifest:
    assert ledger.origin
    return Manifest(participant=code, created=datetime.now(UTC), origin=ledger.origin, sha256={})


def _fingerprint(paths: list[Path]) -> str:
    """A run's files never change once it is closed, so only the session's own record need be read."""
    digest = hashlib.sha256()
    for path in paths:
        digest.update(f"{path.name} {path.stat().st_size}\n".encode())
        if path.name.endswith("_session.json"):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _prescription(dataset: Dataset, code: str) -> Prescription:
    saved = dataset.profile_path(code)
    profile = Profile.load(saved) if saved.exists() else Profile()
    # A source is a port, an address or a file of this computer.
    profile.wiring = Wiring(mains=profile.wiring.mains, muscles=profile.wiring.muscles)
    if not profile.protocol:
        return Prescription(profile=profile)
    path = protocol_path(profile.protocol, dataset)
    text, profile.protocol = read_protocol_text(path), path.stem
    parse_protocol(text, path)
    return Prescription(profile=profile, protocol_text=text)


def _with_all_they_need(dataset: Dataset, sessions: Sessions, chosen: Collection[str]) -> tuple[set[str], set[Path]]:
    """Add the sessions whose calibrations these use, and name their equipment checks, so a bundle stands alone."""
    needed, checks, waiting = set(chosen), set(), list(chosen)
    while waiting:
        for path in sessions[waiting.pop()]:
            if not path.name.endswith(("_result.json", "_capture.json")):
                continue
            with suppress(InputError):  # A damaged record travels as it is, for the clinic's `verify` to name.
                record = RunRecord.load(path)
                if record.equipment_check and may_travel(record.equipment_check, ""):
                    checks.add(dataset.resolve(record.equipment_check))
                earlier = RunFiles.of(dataset.root, Path(record.calibration or path)).session
                if earlier in sessions and earlier not in needed:
                    needed.add(earlier)
                    waiting.append(earlier)
    return needed, {path for path in checks if path.is_file()}


def _unused_path(folder: Path, stem: str) -> Path:
    if folder.exists() and not folder.is_dir():
        raise InputError(_("{path} is a file. Name a folder for the bundle.").format(path=folder))
    stem = f"{stem}_{datetime.now():%Y-%m-%d_%H%M%S}"
    paths = (folder / f"{stem}{f'_{number}' if number > 1 else ''}{SUFFIX}" for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def _write(
    dataset: Dataset, path: Path, manifest: Manifest, sessions: Sessions, chosen: list[str], progress: Progress
) -> None:
    needed, checks = _with_all_they_need(dataset, sessions, chosen)
    manifest.left_behind = sorted(sessions.keys() - needed)
    sizes = {file: file.stat().st_size for file in itertools.chain(*map(sessions.__getitem__, sorted(needed)), checks)}
    done, total = 0, sum(sizes.values())
    if is_oversized(len(sizes), total):
        raise InputError(f"{_('There is too much to pack. Copy the data folder instead.')} {describe_limits()}")
    with replacing(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file, size in sizes.items():
            name = dataset.relative(file)
            with file.open("rb") as source, archive.open(name, "w", force_zip64=size > 2**30) as target:
                manifest.sha256[name] = copy_hashing(source, target)
            done += size
            progress(done / max(1, total))
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=2))
