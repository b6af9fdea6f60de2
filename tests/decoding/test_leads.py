import numpy as np
import pytest

from neurotrain import calibrate
from neurotrain.decoding.decoders import DECODERS
from support.decoders import act, aim, decode, patterns

ORDER = [0, 3, 4, 1, 6]


def check_states(fitted, mix, kind="emg"):
    stream = mix(act([(aim(state), 1.3) for state in ORDER], kind=kind))
    for name in DECODERS:
        assert decode(name, fitted, stream)[0][129::130].tolist() == ORDER, name


def test_a_cuff_uses_the_channels_over_each_muscle_and_no_bad_one():
    rng = np.random.default_rng(0)

    def cuff(muscles):
        first, second = muscles.T
        noise = rng.normal(size=(8, len(first)))
        flat, lifted, clipped = 0 * first, 3000 * noise[0], np.clip(50 * first + 400 * noise[1], -500, 500)
        far = 0.05 * (first + second) + 4 * noise[2]
        return np.column_stack([flat, second, lifted, clipped, far, first, 4 * noise[3]])

    fitted = calibrate({state: cuff(pattern) for state, pattern in patterns().items()}, 1000)
    assert fitted.serving == ((5,), (1,))
    assert sorted(fitted.leads.columns.ravel()) == [1, 4, 5]
    check_states(fitted, cuff)


def test_a_monopolar_grid_is_read_in_differential_pairs():
    rng, place = np.random.default_rng(0), np.arange(16)
    pickup = np.exp(-(((place - np.array([[3], [12]])) / 2.5) ** 2))

    def grid(muscles, interference=1.0):
        common = interference * rng.normal(0, 150, (len(muscles), 1))
        electrodes = muscles @ pickup + common + rng.normal(0, 2, (len(muscles), 16))
        electrodes[:, 1] = 0
        return electrodes

    fitted = calibrate({state: grid(pattern) for state, pattern in patterns().items()}, 1000)
    assert fitted.leads.columns.shape[1] == 2
    assert 1 not in fitted.leads.columns
    assert max(fitted.serving[0]) < 8 <= min(fitted.serving[1])
    check_states(fitted, lambda muscles: grid(muscles, interference=10))


@pytest.mark.parametrize("sign", [1, -1])
def test_envelope_sensors_are_chosen_too(sign):
    def sensors(muscles):
        return np.column_stack([np.full(len(muscles), 9.0), 500 + sign * muscles[:, ::-1]])

    fitted = calibrate({s: sensors(pattern) for s, pattern in patterns(kind="envelope").items()}, 1000, kind="envelope")
    assert fitted.serving == ((2,), (1,))
    check_states(fitted, sensors, "envelope")
