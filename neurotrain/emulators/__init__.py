"""Stand-ins for hardware, on a pty or on loopback, fed by the simulated patient."""
