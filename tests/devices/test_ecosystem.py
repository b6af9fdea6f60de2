"""LSL and BrainFlow, through the real libraries."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from neurotrain.devices.address import make_device
from neurotrain.devices.base import Gap, physical
from neurotrain.errors import InputError
from support.devices import counts_of, gaps_of, opened, read_samples

LOOPBACK_ONLY = """[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
SessionID = neurotrain-test
"""
ISOLATED = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
brainflow = pytest.mark.skipif(not find_spec("brainflow"), reason="The brainflow extra is not installed")


@pytest.mark.skipif(not find_spec("pylsl"), reason="The lsl extra is not installed")
@pytest.mark.parametrize("scenario", ["inlet", "reconnection", "outlets"])
def test_lsl(tmp_path, scenario):
    if not shutil.which("unshare") or subprocess.run([*ISOLATED, "true"], capture_output=True, check=False).returncode:
        pytest.skip("An LSL outlet listens on every interface, and no loopback-only namespace can be made here")
    (tmp_path / "lsl.cfg").write_text(LOOPBACK_ONLY)
    here = Path(__file__).parent
    done = subprocess.run(
        [*ISOLATED, sys.executable, here / "lsl_scenarios.py", scenario],
        env={**os.environ, "LSLAPICFG": str(tmp_path / "lsl.cfg"), "PYTHONPATH": str(here.parent)},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert done.returncode == 0, done.stderr[-2000:]


@pytest.mark.parametrize(
    ("source", "module", "extra"),
    [("lsl:Amp", "pylsl", "lsl"), ("brainflow:cyton", "brainflow.board_shim", "brainflow")],
)
def test_a_missing_extra_gives_its_install_command(cli, monkeypatch, source, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    outcome = cli("devices", "--source", source)
    assert outcome.code == 1
    assert f'pip install ".[{extra}]"' in outcome.err


@brainflow
def test_the_synthetic_board_is_labelled_simulated():
    with opened("brainflow:synthetic") as device:
        readings = read_samples(device, 60)
    assert (device.info.rate, len(device.info.channels), device.info.simulated) == (250, 16, True)
    assert counts_of(readings).std(axis=0).all()
    assert gaps_of(readings) == []


@brainflow
def test_a_played_back_cyton_gives_its_values_its_losses_and_no_repeats(tmp_path):
    numbers = np.r_[200:300, 298:320, 325:600]
    table = np.zeros((len(numbers), 24))
    table[:, 0], table[:, 1], table[:, 22] = numbers % 256, 150_000 + 0.5 * numbers, 1e9 + np.arange(len(numbers)) / 250
    np.savetxt(tmp_path / "cyton.csv", table, "%.6f", "\t")
    with opened(f"brainflow:playback_file?master_board=cyton&file={tmp_path / 'cyton.csv'}") as device:
        readings = read_samples(device, 150)
    values = physical(counts_of(readings), device.info.channels)[:150, 0]
    assert values == pytest.approx(150_000 + 0.5 * np.r_[200:320, 325:355], abs=0.013)
    assert gaps_of(readings) == [Gap(5 / 250, "lost_frames")]


@brainflow
@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("brainflow:cytn", "Did you mean cyton"),
        ("brainflow", "no board called"),
        ("brainflow:cyton_wifi", "needs the option ip_address"),
        ("brainflow:playback_file?file=x", "needs the option master_board"),
    ],
)
def test_a_bad_brainflow_address_is_refused_without_connecting(source, message):
    with pytest.raises(InputError, match=message):
        make_device(source)


@brainflow
def test_a_brainflow_board_that_is_not_there(cli, tmp_path):
    outcome = cli("devices", "--source", f"brainflow:cyton?serial_port={tmp_path / 'gone'}")
    assert outcome.code == 1
    assert "could not be started" in outcome.err
