"""The official BIDS validator, and MNE as an independent reader."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import mne


def validator_errors(root):
    command = shutil.which("bids-validator-deno", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    environment = {**os.environ, "DENO_NO_UPDATE_CHECK": "1"}
    done = subprocess.run([command, root, "--format", "json"], capture_output=True, env=environment, check=False)
    report = json.loads(done.stdout)
    assert report["summary"]["totalFiles"] > 3
    return [issue for issue in report["issues"]["issues"] if issue["severity"] == "error"]


def read_with_mne(path):
    """Samples x channels in microvolts, and the rate."""
    raw = mne.io.read_raw_bdf(path, verbose="error")
    return raw.get_data().T * 1e6, raw.info["sfreq"]
