"""Checks every run against its hashes, and recomputes every result from its raw signal."""

import hashlib
import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from joblib import Parallel, delayed

from neurotrain.clinic.runs import Progress, no_progress, read_session
from neurotrain.decoding.options import DECODER_VERSION
from neurotrain.errors import InputError, describe_os_error
from neurotrain.files import NewerFormatError, decode_text, read_json
from neurotrain.i18n import _, language, set_language
from neurotrain.recording.dataset import Dataset, RunFiles, sha256_of
from neurotrain.recording.events import Scalar
from neurotrain.recording.recorder import RAW_SUFFIXES, draft_path
from neurotrain.recording.records import RunRecord, record_digest
from neurotrain.session.replay import Replay
from neurotrain.session.scoring import SCORING_VERSION
from neurotrain.session.tools import all_tools

Status = Literal["verified", "intact", "other_version", "not_recomputed", "unfinished", "differs", "changed", "missing"]
FAILURES: tuple[Status, ...] = ("changed", "missing", "differs")
TOLERANCE = 1e-6
"""Relative and absolute. Sums and filters round differently from one processor to another, by far less than this."""
_DIFFERENCES_NAMED = 4


@dataclass(frozen=True)
class Finding:
    """What became of one run, or of one session's record."""

    name: str
    status: Status
    details: tuple[str, ...] = ()
    digest: str = ""

    @property
    def failed(self) -> bool:
        return self.status in FAILURES


@dataclass(frozen=True)
class Verification:
    runs: list[Finding]
    sessions: list[Finding]

    @property
    def findings(self) -> list[Finding]:
        """Every run, and each session whose own record is at fault."""
        return [*self.runs, *(finding for finding in self.sessions if finding.failed)]

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.failed]

    @property
    def counts(self) -> Counter[Status]:
        return Counter(finding.status for finding in self.findings)

    @property
    def fingerprint(self) -> str:
        """Stands for every record, and through them for every file. Kept elsewhere, it exposes a forgery."""
        lines = sorted(f"{each.name} {each.digest}" for each in (*self.runs, *self.sessions) if each.digest)
        return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def verify_dataset(
    dataset: Dataset, participant: str = "*", *, jobs: int = 1, progress: Progress = no_progress
) -> Verification:
    """Check every run that has left any trace. Nothing is written."""
    runs, findings = _every_run(dataset.require(), participant)
    checks = (delayed(_check_in)(language(), files) for files in runs)
    for done, finding in enumerate(Parallel(max(1, min(jobs, len(runs))), return_as="generator")(checks), 1):
        findings.append(finding)
        progress(done / len(runs))
    sessions = sorted({(files.participant, files.session) for files in runs})
    return Verification(findings, [_check_session(dataset, code, session) for code, session in sessions])


def _check_session(dataset: Dataset, code: str, session: str) -> Finding:
    name = f"sub-{code}_ses-{session}"
    problems: list[str] = []
    stored = read_session(dataset, code, session, problems)
    if stored is None:
        return Finding(name, "changed" if dataset.session_path(code, session).exists() else "missing", tuple(problems))
    if not stored.intact:
        return Finding(name, "changed", (_("Its record was edited after it was stored."),), stored.digest)
    return Finding(name, "intact", (), stored.digest)


def _every_run(dataset: Dataset, participant: str) -> tuple[list[RunFiles], list[Finding]]:
    """Runs known from a record, a recording or a session's list of scans, so that deleting one of them shows."""
    runs, strays = set(), []
    for kind in ("result.json", "capture.json"):
        for path in dataset.derived_files(kind, participant):
            files = _run_named(dataset, path)
            if files and files.derived(kind) == path:
                runs.add(files)
            else:
                reason = _("{path} is a stray copy: its name does not fit its place.").format(path=path)
                strays.append(Finding(path.stem, "changed", (reason,)))
    traces = [*dataset.root.glob(f"sub-{participant}/ses-*/emg/sub-*_run-*")]
    for scans in dataset.root.glob(f"sub-{participant}/ses-*/sub-*_scans.tsv"):
        try:
            traces += [Path(row.split("\t")[0]) for row in decode_text(scans.read_bytes()).split("\n")]
        except OSError as error:
            strays.append(Finding(scans.stem, "missing", (describe_os_error(error, scans),)))
    runs |= {files for path in traces if (files := _run_named(dataset, path))}
    return sorted(runs, key=lambda files: (files.participant, files.session, files.run, files.task)), strays


def _run_named(dataset: Dataset, path: Path) -> RunFiles | None:
    try:
        return RunFiles.of(dataset.root, path)
    except InputError:
        return None


def _check_in(language_code: str, files: RunFiles) -> Finding:
    set_language(language_code)  # A worker process starts in English.
    try:
        return check_run(files)
    except InputError as error:
        return Finding(files.stem, "changed", (str(error),))
    except OSError as error:
        return Finding(files.stem, "missing", (describe_os_error(error),))


def check_run(files: RunFiles) -> Finding:
    """Hashes come first: whatever the versions, a file that no longer matches its hash was changed."""
    path = next((path for path in map(files.derived, ("result.json", "capture.json")) if path.exists()), None)
    if path is None:
        if draft_path(files).exists() and files.raw("emg.bdf").exists():
            return Finding(files.stem, "unfinished", (_("It is under way, or will be closed at the next start."),))
        return Finding(files.stem, "missing", (_("Its result is missing."),))
    content = read_json(path)
    digest = record_digest(content)
    edited = [] if digest == content.get("record_sha256") else [_("Its record was edited after it was stored.")]
    try:
        record = RunRecord.load(path)
    except NewerFormatError as error:
        return Finding(files.stem, "changed" if edited else "not_recomputed", (*edited, str(error)), digest)
    if not _belongs(record, files, path):
        edited.append(_("Its record does not belong to this recording."))
    missing, changed = _compare_hashes(files, record)
    if missing or changed:
        return Finding(files.stem, "changed" if changed or edited else "missing", (*edited, *changed, *missing), digest)
    status, details = _recompute(files, record) if record.kind == "result" else ("intact", [])
    if edited:
        return Finding(files.stem, "changed", (*edited, *(details if status == "differs" else [])), digest)
    return Finding(files.stem, status, tuple(details), digest)


def _belongs(record: RunRecord, files: RunFiles, path: Path) -> bool:
    hashed = {Dataset(files.root).relative(files.raw(suffix)) for suffix in RAW_SUFFIXES}
    return (
        (record.participant, record.session, record.run) == (files.participant, files.session, files.run)
        and path == files.derived(f"{record.kind}.json")
        and hashed | ({record.calibration} if record.calibration else set()) <= record.sha256.keys()
    )


def _compare_hashes(files: RunFiles, record: RunRecord) -> tuple[list[str], list[str]]:
    missing, changed = [], []
    for name, stored in record.sha256.items():
        path = Dataset(files.root).resolve(name)
        short = path.name.removeprefix(f"{files.stem}_")
        if "\0" in name or not path.is_file():
            missing.append(_("{file} is missing.").format(file=short))
        elif sha256_of(path) != stored:
            changed.append(_("{file} was changed.").format(file=short))
    return missing, changed


def _recompute(files: RunFiles, record: RunRecord) -> tuple[Status, list[str]]:
    tool = all_tools().get(record.tool)
    if tool is None:
        return "not_recomputed", [_("The tool {tool} is not installed.").format(tool=record.tool)]
    try:
        differences = _differences(record, Replay(files, record).outcome()[0])
    except Exception as error:  # A plug-in's rules can raise anything.
        differences = [_("It cannot be played again: {reason}").format(reason=error)]
    if not differences:
        return "verified", []
    versions = [
        (_("rules"), record.rules_version, tool.rules_version),
        (_("shared measures"), record.scoring_version, SCORING_VERSION),
    ]
    versions += [(_("decoder"), record.decoder_version, DECODER_VERSION)] if record.decoder else []
    message = _("It was scored by version {stored} of the {part}; this is version {current}.")
    if others := [message.format(part=part, stored=then, current=now) for part, then, now in versions if then != now]:
        return "other_version", others
    if record.ending == "error":
        return "not_recomputed", [_("The run ended in a program error."), *differences]
    return "differs", differences


def _differences(record: RunRecord, recomputed: dict[str, Scalar]) -> list[str]:
    stored = record.measures
    # A later release may add measures. One that was removed from a record shows in the record's own hash.
    names = [name for name in stored if name not in recomputed or not _agree(stored[name], recomputed[name])]
    message = _("{measure} is stored as {stored}, but the signal gives {recomputed}.")
    return [
        message.format(measure=name, stored=stored.get(name), recomputed=recomputed.get(name))
        for name in names[:_DIFFERENCES_NAMED]
    ]


def _agree(stored: Scalar, recomputed: Scalar) -> bool:
    if isinstance(stored, float) and isinstance(recomputed, float):
        return math.isclose(stored, recomputed, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return stored == recomputed
