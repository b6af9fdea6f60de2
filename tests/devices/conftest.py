import pytest

from neurotrain.devices import link, novecento


@pytest.fixture(autouse=True)
def no_idle_waits(monkeypatch):
    """These pauses spare real hardware. An emulator needs none."""
    monkeypatch.setattr(novecento, "_BETWEEN_QUERIES_S", 0.0)
    monkeypatch.setattr(link, "_RETRY_S", 0.1)
