"""Signals whose answers are known."""

import edfio
import numpy as np

from neurotrain.formats.model import Channel, Recording, array_store


def muscle_noise(seconds, rate, *, seed=0, rms=200.0, corner_hz=80.0):
    """Gaussian noise with the spectrum of Shwedyk's EMG model, which scales with `corner_hz`."""
    count = round(seconds * rate)
    hertz = np.fft.rfftfreq(count, 1 / rate) / corner_hz
    shape = hertz / np.sqrt(hertz**2 + 0.25) / (hertz**2 + 1)
    values = np.fft.irfft(np.fft.rfft(np.random.default_rng(seed).normal(size=count)) * shape, count)
    return values * rms / values.std()


def tiring(seconds, rate, first_hz, last_hz, *, seed=0):
    """Noise in a band 60 Hz wide whose middle moves steadily, so its median frequency has a known slope."""
    count, random = round(seconds * rate), np.random.default_rng(seed)
    band = np.abs(np.fft.fftfreq(count, 1 / rate)) < 30
    slow = np.fft.ifft((random.normal(size=count) + 1j * random.normal(size=count)) * band)
    values = (slow * np.exp(2j * np.pi * np.cumsum(np.linspace(first_hz, last_hz, count)) / rate)).real
    return values * 200 / values.std()


def travelling(seconds, rate, speed, places_mm, *, seed=0, noise=2.0):
    """Samples x electrodes: one wave, reaching each electrode after its distance at `speed` m/s."""
    source = muscle_noise(seconds, rate, seed=seed)
    turn = -2j * np.pi * np.outer(np.fft.rfftfreq(len(source), 1 / rate), np.asarray(places_mm) / 1000 / speed)
    values = np.fft.irfft(np.fft.rfft(source)[:, None] * np.exp(turn), len(source), axis=0)
    return values + np.random.default_rng(seed + 1000).normal(0, noise, values.shape)


def recording_of(values, rate, *, kind="emg", unit="uV", **rest):
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    store = array_store(values)
    channels = [Channel(f"EMG {n + 1}", kind, unit, rate, len(values), store, n) for n in range(values.shape[1])]
    return Recording(tuple(channels), **rest)


def write_edf(path, values, rate, names=None):
    columns = np.asarray(values, dtype=float).reshape(len(values), -1).T
    names = names or [f"EMG {n + 1}" for n in range(len(columns))]
    signals = [
        edfio.EdfSignal(c, rate, label=name, physical_dimension="uV") for c, name in zip(columns, names, strict=True)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals).write(path)
    return path
