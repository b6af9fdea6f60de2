"""From raw samples to control: conditioning, calibration and decoders."""
