"""Sources of signal, behind one small interface."""
