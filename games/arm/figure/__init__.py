"""The arm as a 3D figure: its mesh, its joints, and two ways of drawing it."""
