"""The therapist's set-up: choose the sensors, see their signal, and say which channel is which muscle."""

from neurotrain.ui.device_setup.sources import DeviceSetupScreen

__all__ = ["DeviceSetupScreen"]
