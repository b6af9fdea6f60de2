import numpy as np
import pytest

from support.analysis import travelling, write_edf

RATE = 2000


@pytest.fixture
def sets(tmp_path):
    """Two arrays of 5 electrodes: 2 s of rest, then a 10 s hold in which velocity falls by 0.05 m/s a second."""
    hold = np.concatenate([travelling(1, RATE, 4.5 - 0.05 * n, np.arange(5) * 10, seed=n, noise=0) for n in range(10)])
    for name, noise in (("silver", 3), ("steel", 150)):
        for effort in (30, 100):
            values = np.random.default_rng(effort).normal(0, noise, (12 * RATE, 5))
            values[2 * RATE :] += hold * effort / 50
            write_edf(tmp_path / name / f"s01_{effort}mvc.edf", values, RATE)
        (tmp_path / name / "README.txt").write_text("Not a recording")
    return tmp_path / "silver", tmp_path / "steel"


def test_the_quieter_electrode_wins_on_every_count(cli, sets):
    silver, steel = cli("equipment", "electrodes", *sets, "--spacing", 10, "--json").json["sets"]
    weak, strong = silver["recordings"]
    assert (silver["name"], weak["effort_percent"], strong["effort_percent"]) == ("silver", 30, 100)
    assert np.divide(strong["rms"], weak["rms"]) == pytest.approx(100 / 30, rel=0.02)
    assert np.subtract(strong["snr_db"], steel["recordings"][1]["snr_db"]) == pytest.approx(34, abs=0.5)
    assert weak["slopes"]["velocity_m_per_s"] == pytest.approx(-0.05, rel=0.1)
    for differential in ("single", "double"):
        good, poor = silver["velocity"][differential], steel["velocity"][differential]
        assert good["valid_share"] > 0.95 > 0.6 > poor["valid_share"]
        histogram = np.array(poor["histogram"])
        assert (histogram.sum(), histogram[16:, 8:20].sum()) == (poor["windows"], poor["valid"])


def test_one_report_holds_it_all(cli, sets, tmp_path):
    assert cli("equipment", "electrodes", f"<b>={sets[0]}", "--spacing", 10, "--out", tmp_path / "a.html").code == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert (page.count("<svg"), "<b>" in page, "&lt;b&gt;" in page) == (4, False, True)


def test_without_a_layout_it_says_how_to_get_velocity(cli, sets, tmp_path):
    outcome = cli("equipment", "electrodes", sets[0] / "s01_30mvc.edf")
    assert (outcome.code, "distance between its electrodes" in outcome.out) == (0, True)
    outcome = cli("equipment", "electrodes", tmp_path)
    assert (outcome.code, "no recordings" in outcome.err) == (2, True)
