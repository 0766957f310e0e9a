"""Plays one note of an instrument in the real Csound."""

import subprocess

from .offline import RATE, read_wav
from .paths import program


def play_in_csound(folder, instrument, channels=1):
    """One second. The instrument may use `giSine`, and `ktime`, which runs from 0 to 1."""
    (folder / "play.csd").write_text(f"""<CsoundSynthesizer>\n<CsInstruments>
        sr={RATE}\nksmps=64\nnchnls={channels}\n0dbfs=1\ngiSine ftgen 1, 0, 65536, 10, 1
        instr 1\nktime line 0, 1, 1\n{instrument}\nendin
        </CsInstruments>\n<CsScore>\ni1 0 1\n</CsScore>\n</CsoundSynthesizer>""")
    subprocess.run([program("csound"), "-d", "-+rtaudio=null", "-+rtmidi=null", "-W", "-f", "-o",
                    "csound.wav", "play.csd"], cwd=folder, check=True, capture_output=True)
    return read_wav(folder / "csound.wav")[0]
