"""Working other programs with the muscles: the system's pointer and keys. Also how a keyboard's pointer is steered."""
