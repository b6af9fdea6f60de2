"""The light on the figure. `assets/shaders/arm.frag` is the same sum for each pixel, and is given these numbers."""

import numpy as np

from .mesh import Floats, unit

KEY = unit(np.array([0.30, 0.72, 0.62]))
LIGHTS: dict[str, Floats] = {
    "key": KEY,
    "halfway": unit(KEY + np.array([0, 0, 1.0])),
    "key_colour": np.array([0.86, 0.82, 0.76]),
    # Red light travels furthest under the skin, so it reaches furthest round into the shade.
    "wrap": np.array([0.42, 0.24, 0.19]),
    "sky": np.array([0.27, 0.28, 0.32]),
    "ground": np.array([0.17, 0.13, 0.125]),
    "rim": unit(np.array([-0.5, -0.75, -0.45])),
    "rim_colour": np.array([0.05, 0.085, 0.12]),
}


def linear(colour: tuple[int, int, int]) -> Floats:
    """A screen colour as an amount of light. The gamma is taken as 2 throughout, so that going back is a root."""
    light: Floats = (np.array(colour) / 255) ** 2
    return light


def shade(normals: Floats, albedo: Floats, openness: Floats, gloss: Floats) -> Floats:
    """Each point's screen colour, from 0 to 1."""
    facing, seen = (normals @ LIGHTS["key"])[:, None], openness[:, None]
    direct = np.maximum((facing + LIGHTS["wrap"]) / (1 + LIGHTS["wrap"]), 0) * LIGHTS["key_colour"]
    ambient = LIGHTS["ground"] + (LIGHTS["sky"] - LIGHTS["ground"]) * (0.5 + 0.5 * normals[:, 1:2])
    tinted = seen + (1 - seen) * albedo * 0.35
    sheen = gloss * np.maximum(normals @ LIGHTS["halfway"], 0) ** 16
    rim = np.maximum(normals @ LIGHTS["rim"], 0) * (1 - abs(normals[:, 2]))
    light = albedo * (direct + ambient) * tinted + (sheen[:, None] + rim[:, None] * LIGHTS["rim_colour"]) * seen
    colours: Floats = np.sqrt(np.minimum(light, 1))
    return colours
