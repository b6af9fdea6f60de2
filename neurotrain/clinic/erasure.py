"""Removes all that a dataset holds on a participant."""

import shutil
from contextlib import ExitStack, suppress
from pathlib import Path

from neurotrain.clinic.runs import find_participant
from neurotrain.errors import InputError, StorageError
from neurotrain.files import read_json, write_json
from neurotrain.home import exchange_folder, home_folder, phrases_file
from neurotrain.i18n import _
from neurotrain.recording.dataset import Dataset, file_lock


def erase_participant(dataset: Dataset, participant: str) -> list[Path]:
    """Erase for good. If it is cut short, doing it again finishes it.

    Returns their bundles and reports in the outbox. Those are kept, since one may be how the participant is moving.
    """
    code = find_participant(dataset, participant)
    with dataset.locked():
        _require_idle(dataset, code)
        dataset.list_participant(code, listed=False)
        _forget(dataset, code)
        for path in (
            *dataset.open_runs.glob(f"sub-{code}_*"),
            *_saved_phrases(dataset, code),
            dataset.root / "sourcedata" / f"sub-{code}",
            dataset.root / f"sub-{code}",
            dataset.derivatives / f"sub-{code}",
        ):
            _remove(path)
    return sorted(exchange_folder().glob(f"sub-{code}_*"))


def _saved_phrases(dataset: Dataset, code: str) -> list[Path]:
    path = phrases_file(dataset.owner(code))
    return list(path.parent.glob(f"{path.name}*"))


def _require_idle(dataset: Dataset, code: str) -> None:
    try:
        with ExitStack() as held:
            for lock in dataset.open_runs.glob(f"sub-{code}_*.lock"):
                held.enter_context(file_lock(lock, timeout=0))
    except TimeoutError as error:
        raise StorageError(_("{code} is being recorded right now. Nothing was erased.").format(code=code)) from error


def _forget(dataset: Dataset, code: str) -> None:
    """Otherwise the launcher, which starts with whoever trained last, would add them again."""
    path = home_folder() / "settings.json"
    with suppress(InputError):
        settings = read_json(path, version=1)
        last = settings.get("participants")
        if isinstance(last, dict) and last.get(str(dataset.root)) == code:
            del last[str(dataset.root)]
            write_json(path, settings)


def _remove(path: Path) -> None:
    """A link is removed, and never followed out of the dataset."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
