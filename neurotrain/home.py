"""This computer's own folders: settings and logs, and the default dataset. `NEUROTRAIN_HOME` moves them all."""

import hashlib
import os
from pathlib import Path

import platformdirs


def home_folder() -> Path:
    """Where things that belong to no dataset are kept."""
    return Path(os.environ.get("NEUROTRAIN_HOME") or platformdirs.user_data_path("neurotrain", appauthor=False))


def default_data_folder() -> Path:
    """The dataset used when `--data` is not given."""
    return (
        home_folder() / "data"
        if os.environ.get("NEUROTRAIN_HOME")
        else platformdirs.user_documents_path() / "neurotrain"
    )


def exchange_folder() -> Path:
    """Where files to be sent to someone are put."""
    return (
        home_folder() / "outbox"
        if os.environ.get("NEUROTRAIN_HOME")
        else platformdirs.user_documents_path() / "neurotrain-outbox"
    )


def phrases_file(owner: str) -> Path:
    """Where a participant's saved phrases are kept: private, so outside the dataset. See `Dataset.owner`."""
    return home_folder() / "phrases" / f"{hashlib.sha256(owner.encode(errors='replace')).hexdigest()[:16]}.json"


def log_file() -> Path:
    """Where the details of errors go."""
    return home_folder() / "neurotrain.log"
