"""Scenes of one player, and the measurements that the players' tests share."""

import numpy as np
from scipy import signal

from .measure import spectrum
from .offline import RATE, write_wav

# For measure.click_peak. The corners of a straight 5 ms fade from an amplitude of 0.5 reach this;
# a cut gives 0.15.
LOUDEST_CORNER = 2e-4


def play(render, sound, settings="", seconds=0.5, then="", other=None, kind="ats", **options):
    """Renders one node, `p`, followed by the lines of `then`.

    A sound is a path, an array of samples, or a model of harness.ats.
    """
    def load(name, source):
        if isinstance(source, np.ndarray):
            source = write_wav(render.folder / f"{name}.wav", source)
        elif hasattr(source, "write"):
            source = source.write(render.folder / f"{name}.ats")
        return f'/sound/load {name} "{source}"\n'
    scene = load("a", sound)
    if other is not None:
        scene, settings = scene + load("b", other), settings + " other b"
    scene += f"/graph/add p {kind} sound a {settings}\n/graph/connect p out\n"
    return render(scene + then.replace("; ", "\n"), seconds, **options)


def between(samples, start, end, rate=RATE):
    return samples[round(start * rate):round(end * rate)]


def amplitudes_at(samples, frequencies_hz, rate=RATE):
    """The amplitude of the line at each frequency."""
    window = signal.windows.kaiser(len(samples), 12)
    turns = np.outer(frequencies_hz, np.arange(len(samples))) / rate
    return np.abs(np.exp(-2j * np.pi * turns) @ (samples * window)) * 2 / window.sum()


def lines(samples, least=1e-3):
    """(frequencies, amplitudes) of the spectrum's peaks."""
    frequencies, amplitudes = spectrum(samples, padding=16)
    peaks = signal.find_peaks(amplitudes, height=least)[0]
    return frequencies[peaks], amplitudes[peaks]


def track(samples, rate=RATE):
    """(amplitude, frequency) of a lone partial at each sample. The first and last 30 ms are off."""
    taper = signal.windows.tukey(len(samples), 0.04 * rate / len(samples))
    analytic = signal.hilbert(samples * taper)
    return np.abs(analytic), np.gradient(np.unwrap(np.angle(analytic))) * rate / (2 * np.pi)


def last_sound_seconds(samples, rate=RATE):
    return np.flatnonzero(samples)[-1] / rate
