"""Runs the analysers, and makes the sounds that their tests share."""

import json
import subprocess

import numpy as np

from .ats import read_ats
from .cwt import CwtFile
from .offline import RATE, run_partiald, write_wav
from .paths import program

RECORDINGS = ["bassoon-G3", "bell", "cello-As2", "flute-A4", "guitar-E4", "horns-Ds3", "oboe-A4",
              "piano-C3", "soprano-E4", "violin-B3"]
ATSA = ["csound", "-U", "atsa", "-l100", "-m-90", "-T0"]


def attempt(folder, source, name, *settings, rate=RATE):
    """`source` is a path or an array of samples."""
    if isinstance(source, np.ndarray):
        source = write_wav(folder / "source.wav", source, rate)
    return run_partiald("analyze", source, "-o", folder / name, *settings)


def analyze(folder, source, name, *settings, rate=RATE):
    done = attempt(folder, source, name, *settings, rate=rate)
    assert (done.returncode, done.stderr) == (0, "")
    return folder / name


def info(path):
    done = run_partiald("info", path, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def waveform(path, rate=RATE):
    """All but the noise of a model with phases, made by numpy."""
    if path.suffix == ".cwt":
        return CwtFile(path).waveform()
    model = read_ats(path)
    return model.sines(rate)[:round(model.duration * rate)]


def times(seconds, rate=RATE):
    return np.arange(round(seconds * rate)) / rate


def harmonics(pitch_hz, count, seconds=1.0, rate=RATE):
    """Harmonic h has the amplitude 0.2 / h. `pitch_hz` is a number, or one for each sample."""
    turns = np.cumsum(pitch_hz + 0 * times(seconds, rate)) / rate
    return sum(0.2 / h * np.cos(2 * np.pi * h * turns + h * h) for h in range(1, count + 1))


def noise(seconds, level=0.1, rate=RATE):
    return level * np.random.default_rng(1).standard_normal(round(seconds * rate))


def speech(folder):
    subprocess.run([program("espeak-ng"), "-w", folder / "speech.wav",
                    "The quick brown fox jumps over the lazy dog."], check=True)
    return folder / "speech.wav"
