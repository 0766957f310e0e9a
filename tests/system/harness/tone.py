"""A scene of one sine, for tests of what carries the sound."""

import numpy as np

TONE_SCENE = "/graph/add tone lfo freq 440 gain 0.5\n/graph/connect tone out\n"


def is_tone(samples, rate, hertz=440, amplitude=0.5):
    """Whether every sample is within 1% of one unbroken sine."""
    radians = 2 * np.pi * hertz * np.arange(len(samples)) / rate
    basis = np.stack([np.cos(radians), np.sin(radians)], 1)
    weights = np.linalg.lstsq(basis, samples, rcond=None)[0]
    fitted = basis @ weights * amplitude / max(np.hypot(*weights), 1e-9)
    return np.max(np.abs(samples - fitted)) < 0.01 * amplitude
