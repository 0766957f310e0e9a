"""The hbwt and fractal nodes. They have no peer, so the measure is real time on one core.

Every voice has its own pitch and its own place in the sound. The hbwt voices loop the whole oboe
note, so its recorded attack is part of the cost.
"""

from bench import Case, Result, Skip
from harness.offline import RATE
from harness.paths import PARTIALD, SHARED_DATA
from programs import BLOCK, partiald

VOICES = 100
UNIT = f"% of a core for {VOICES} voices"


def load_of(bench, lines, lowest_pitch, placed):
    for index in range(VOICES):
        seconds = (index + 1) * BLOCK / RATE
        if placed:
            lines.append(f"@{seconds} /node/v/position {(index * 0.618) % 1}")
        lines.append(f"@{seconds} /node/v/note {lowest_pitch + 24 * index / VOICES} 127")
    cost_ns = bench.cost_ns(partiald("\n".join(lines)), 8)
    return Result(100 * cost_ns * RATE / 1e9, UNIT, most_value=100)


def oboe(settings):
    def measure(bench):
        source = SHARED_DATA / "sounds" / "oboe-A4.wav"
        if not source.exists():
            raise Skip("../shared/data/sounds/oboe-A4.wav is absent")
        if not (bench.folder / "oboe.hbwt").exists():
            bench.cpu_seconds([PARTIALD, "analyze", source, "-o", "oboe.hbwt"])
        return load_of(bench, [
            "/sound/load oboe oboe.hbwt",
            f"/graph/add v hbwt sound oboe loop on play 0 voices {VOICES} gain 0.02 {settings}",
            "/graph/connect v out"], 57, placed=True)
    return measure


def fractal(bench):
    return load_of(bench, [f"/graph/add v fractal play 0 voices {VOICES} gain 0.02",
                           "/graph/connect v out"], 45, placed=False)


CASES = [
    Case("hbwt.oboe.ar", oboe("noise_model ar")),
    Case("hbwt.oboe.warped", oboe("noise_model warped")),
    Case("hbwt.oboe.morphing", oboe("other oboe morph 0.5")),
    Case("fractal.default", fractal),
]
