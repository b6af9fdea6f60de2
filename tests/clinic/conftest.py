import shutil
from datetime import timedelta

import pytest

from neurotrain.recording.dataset import Dataset, local_now
from support.clinic import SHORT
from support.sessions import play, sitting


@pytest.fixture(scope="session")
def _played(tmp_path_factory):
    folder, clock = tmp_path_factory.mktemp("played"), [local_now() - timedelta(days=1)]
    with sitting(folder, protocol=SHORT, now=lambda: clock[0]) as training:
        play(training, "pong", **SHORT["steps"][0]["settings"])
        clock[0] += timedelta(hours=1)
        training.start_session(training.protocol)
        play(training, "pong", **SHORT["steps"][0]["settings"])
    return folder


@pytest.fixture
def played(_played, tmp_path):
    """P01's two sessions: a calibration and Myo-Pong, then Myo-Pong with that same calibration."""
    return Dataset(shutil.copytree(_played, tmp_path / "home"))
