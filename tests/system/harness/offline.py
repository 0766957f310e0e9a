"""Runs partiald's offline subcommands, and reads and writes their files."""

import subprocess
import textwrap
import warnings

import numpy as np
from scipy.io import wavfile

from .paths import PARTIALD

RATE = 48000


def read_wav(path):
    """(samples as float64 with full scale 1, rate); the shape is (frames, channels) unless mono."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        rate, data = wavfile.read(path)
    scale = float(np.iinfo(data.dtype).max) + 1 if data.dtype.kind == "i" else 1.0
    return data.astype(np.float64) / scale, rate


def write_wav(path, samples, rate=RATE):
    wavfile.write(path, rate, np.asarray(samples, dtype=np.float32))
    return path


def run_partiald(*args, cwd=None, timeout=240):
    return subprocess.run([PARTIALD, *map(str, args)], cwd=cwd, capture_output=True, text=True,
                          errors="replace", timeout=timeout, stdin=subprocess.DEVNULL)


class Renderer:
    """Renders scene text in a folder, where relative paths are looked for."""

    def __init__(self, folder):
        self.folder = folder

    def attempt(self, scene, seconds=0.1, rate=RATE, channels=1, audio_in=None):
        path = self.folder / "test.scene"
        path.write_bytes(scene if isinstance(scene, bytes) else textwrap.dedent(scene).encode())
        args = ["render", path, "-o", self.folder / "out.wav", "--duration", seconds,
                "--rate", rate, "--channels", channels, "--data", self.folder / "data"]
        if audio_in is not None:
            args += ["--input", write_wav(self.folder / "in.wav", audio_in, rate)]
        return run_partiald(*args, cwd=self.folder)

    def __call__(self, scene, seconds=1.0, **options):
        """The output. `audio_in` is an array for `input` nodes to read."""
        done = self.attempt(scene, seconds, **options)
        assert done.returncode == 0, done.stderr
        self.printed = done.stdout
        return read_wav(self.folder / "out.wav")[0]

    def replies(self, address):
        """The words of each reply at `address` that the last render printed."""
        lines = (line.split() for line in self.printed.splitlines())
        return [words[1:] for words in lines if words and words[0] == address]

    def error(self, scene, **options):
        """The message of a render that must fail."""
        done = self.attempt(scene, **options)
        assert done.returncode == 1, (done.returncode, done.stderr)
        return done.stderr
