"""The guided calibration procedures. Installed as `neurotrain_calibration`."""
