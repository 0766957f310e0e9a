"""An ALSA card that can be unplugged (see fake_card/), on a machine with no other sound."""

import numpy as np

from .daemon import wait_until
from .paths import BUILD

RATE = 44100
FRAME_BYTES = 4


class Card:
    """Starts unplugged. A program given `env` finds no real card and no sound server."""

    def __init__(self, folder):
        self.folder = folder / "card"
        self.folder.mkdir()
        self.played = self.folder / "played"
        self.played.touch()
        settings = self.folder / "alsa.conf"
        settings.write_text("".join(
            f'{kind}_type.fake.lib "{BUILD}/fake_card.so"\n{kind}.default.type fake\n'
            for kind in ("pcm", "ctl")))
        self.env = {"FAKE_CARD": str(self.folder), "ALSA_CONFIG_PATH": str(settings),
                    "PULSE_SERVER": f"unix:{self.folder}/no-pulse",
                    "JACK_DEFAULT_SERVER": "partiald-test-none", "JACK_NO_START_SERVER": "1"}

    def plug(self):
        (self.folder / "plugged").touch()

    def unplug(self):
        (self.folder / "plugged").unlink()

    def hang(self):
        (self.folder / "hangs").touch()

    def sound(self):
        """All that it has played, as (frames, 2)."""
        frames = self.played.stat().st_size // FRAME_BYTES
        return np.fromfile(self.played, "<i2", 2 * frames).reshape(-1, 2) / 32768

    def listen(self, seconds=0.25):
        """The next stretch of the left channel that begins with sound, past any fade-in."""
        start = len(self.sound())
        start += wait_until(lambda: np.flatnonzero(self.sound()[start:, 0]).tolist())[0]
        start += RATE // 10
        end = start + round(seconds * RATE)
        wait_until(lambda: self.played.stat().st_size >= end * FRAME_BYTES)
        return self.sound()[start:end, 0]
