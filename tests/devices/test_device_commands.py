import json
import subprocess
import sys

import pytest

from neurotrain.devices.serial_boards import ports
from neurotrain.devices.serial_boards.ports import Port
from support.devices import emulator


def test_devices_lists_sources_and_ports(cli, monkeypatch):
    monkeypatch.setattr(ports, "find_ports", lambda: [Port("COM3", "Arduino\x1b Uno")])
    listing = cli("devices", "--json").json
    assert {"sim", "keys", "novecento://HOST:PORT"} <= {row["source"] for row in listing["sources"]}
    assert [row["source"] for row in listing["ports"]] == ["serial:COM3"]
    assert "Arduino? Uno" in cli("devices").out


def test_an_emulator_in_its_own_process_is_found_by_the_address_that_it_prints(cli):
    command = [sys.executable, "-m", "neurotrain", "emulate", "uva", "--json", "--fault", "drop@0.3", "--seconds", "60"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            found = cli("devices", "--source", json.loads(process.stdout.readline())["source"], "--json").json
        finally:
            process.terminate()
    assert (found["simulated"], found["gaps"] >= 1, found["channels"][0]["rate"]) == (True, True, 1000)
    assert process.returncode == 0 or sys.platform == "win32"


def test_devices_describes_an_amplifier_in_words(cli):
    with emulator("novecento", probes="bio32") as served:
        text = cli("devices", "--source", served.source).out
    assert "Battery: 87%" in text
    assert "Channels: 62" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("novocento", "Did you mean novecento"),
        ("uva --rate 500", "takes no --rate"),
        ("text --channels 0", "from 1 to 32"),
        ("text --probes bio8", "novecento emulator only"),
        ("novecento --probes bio9", "no probe called"),
        ("chords --kind envelope", "no signal kind"),
        ("text --fault stal@1", "Did you mean stall"),
        ("text --fault stall@soon", "NAME[@SECONDS][:AMOUNT]"),
        ("text --fault drift:900", "from -50 to 50"),
        ("text --seconds nan", "above 0"),
    ],
)
def test_emulate_refuses_bad_input(cli, arguments, message):
    outcome = cli("emulate", *arguments.split())
    assert outcome.code == 2
    assert message in outcome.err


def test_emulate_serves_loopback_only_and_names_a_port_in_use(cli):
    assert cli("emulate", "novecento", "--seconds", 0.01).out.startswith("novecento://127.0.0.1:")
    with emulator("novecento") as served:
        assert served.transport._server.getsockname()[0] == "127.0.0.1"
        outcome = cli("emulate", "novecento", "--port", served.transport.port)
    assert outcome.code == 1
    assert "Choose another with --port" in outcome.err
