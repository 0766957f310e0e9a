"""Offline renders by partiald and its peers: one channel at 48 kHz, in blocks of 64 frames.

Each function returns a command for Bench.cost_ns: command(folder, seconds, keep) writes what the
program needs and returns its arguments. With `keep`, the audio is left in out.wav.
"""

import os
import struct

from harness.offline import RATE
from harness.paths import PARTIALD

BLOCK = 64
CONTROL_RATE, AUDIO_RATE = 1, 2


def partiald(scene):
    def command(folder, seconds, keep):
        (folder / "case.scene").write_text(scene)
        return [PARTIALD, "render", "case.scene", "-o", "out.wav" if keep else os.devnull,
                "--duration", seconds, "--rate", RATE, "--channels", 1, "--data", folder / "data"]
    return command


def csound(instrument, notes=((),)):
    """One instance of the instrument for each of `notes`, which are its p-fields from p4 on."""
    def command(folder, seconds, keep):
        score = "".join(f"i1 0 {seconds} {' '.join(map(str, fields))}\n" for fields in notes)
        (folder / "case.csd").write_text(
            f"<CsoundSynthesizer>\n<CsInstruments>\nsr={RATE}\nksmps={BLOCK}\nnchnls=1\n0dbfs=1\n"
            f"giSine ftgen 1, 0, 65536, 10, 1\ninstr 1\n{instrument}\nendin\n</CsInstruments>\n"
            f"<CsScore>\n{score}</CsScore>\n</CsoundSynthesizer>\n")
        output = ["-W", "-f", "-o", "out.wav"] if keep else ["-n"]
        return ["csound", "-d", "-m0", "-+rtaudio=null", "-+rtmidi=null", *output, "case.csd"]
    return command


class SynthDef:
    """Writes a version 2 SynthDef named `case`, so that sclang is not needed."""

    def __init__(self):
        self.constants, self.units, self.controls = {}, [], []

    def control(self, name):
        """A parameter that starts at 0."""
        self.controls.append(bytes([len(name)]) + name.encode()
                             + struct.pack(">i", len(self.controls)))
        return self.add("Control", CONTROL_RATE, special=len(self.controls) - 1)

    def add(self, name, rate, *inputs, special=0, outputs=1):
        """Inputs are numbers, or what earlier calls returned."""
        wires = [source if isinstance(source, tuple) else
                 (-1, self.constants.setdefault(float(source), len(self.constants)))
                 for source in inputs]
        self.units.append(bytes([len(name)]) + name.encode()
                          + struct.pack(">biih", rate, len(wires), outputs, special)
                          + b"".join(struct.pack(">ii", *wire) for wire in wires)
                          + bytes([rate] * outputs))
        return (len(self.units) - 1, 0)

    def encode(self):
        count, controls = len(self.constants), len(self.controls)
        return (b"SCgf" + struct.pack(">ih", 2, 1) + b"\4case"
                + struct.pack(f">i{count}f", count, *self.constants)
                + struct.pack(f">i{4 * controls}xi", controls, controls) + b"".join(self.controls)
                + struct.pack(">i", len(self.units)) + b"".join(self.units) + b"\0\0")


def _score_entry(seconds, address, *args):
    def text(value):
        return value.encode() + b"\0" * (4 - len(value.encode()) % 4)
    tags = "," + "".join("s" if isinstance(arg, str) else "i" for arg in args)
    message = text(address) + text(tags) + b"".join(
        text(arg) if isinstance(arg, str) else struct.pack(">i", arg) for arg in args)
    bundle = b"#bundle\0" + struct.pack(">Qi", round(seconds * 2**32), len(message)) + message
    return struct.pack(">i", len(bundle)) + bundle


def scsynth(signals, buffer_file=None):
    """Plays what signals(synthdef) yields, with `buffer_file` read into buffer 0."""
    def command(folder, seconds, keep):
        synth = SynthDef()
        for signal in signals(synth):
            synth.add("Out", AUDIO_RATE, 0, signal, outputs=0)
        (folder / "case.scsyndef").write_bytes(synth.encode())
        (folder / "case.osc").write_bytes(
            _score_entry(0, "/d_load", "case.scsyndef")
            + (_score_entry(0, "/b_allocRead", 0, buffer_file) if buffer_file else b"")
            + _score_entry(0, "/s_new", "case", 1000, 0, 0) + _score_entry(seconds, "/c_set", 0, 0))
        return ["scsynth", "-N", "case.osc", "_", "out.wav" if keep else os.devnull, RATE, "WAV",
                "float", "-i", 0, "-o", 1, "-z", BLOCK, "-D", 0, "-V", -1, "-m", 65536]
    return command


def pure_data(objects, wires, block, messages=(), libraries=()):
    """A subpatch of `objects`, joined by (from, to) `wires`, at a block size of `block`.

    The last object's output is the result. `messages`, such as "wavelet mask 1 1", are sent first.
    """
    def canvas(boxes, joins):
        return [f"#X {box}" for box in boxes] + [f"#X connect {a} 0 {b} 0" for a, b in joins]

    def command(folder, seconds, keep):
        inner = [f"obj 0 0 {text}" for text in (*objects, "tabsend~ result", f"block~ {block}")]
        settings = "".join(f" \\; {message}" for message in messages)
        save = " \\; save write -bytes 4 out.wav result" if keep else ""
        outer = ["obj 0 0 loadbang", f"msg 0 0{settings} \\; pd dsp 1",
                 f"obj 0 0 delay {1000 * seconds}", f"msg 0 0{save} \\; pd quit",
                 "obj 0 0 r save", "obj 0 0 soundfiler", f"obj 0 0 table result {block}"]
        lines = ["#N canvas 0 0 400 300 10", *canvas(outer, [(0, 1), (0, 2), (2, 3), (4, 5)]),
                 "#N canvas 0 0 400 300 work 0",
                 *canvas(inner, [*wires, (len(objects) - 1, len(objects))]),
                 "#X restore 0 0 pd work"]
        (folder / "case.pd").write_text(";\n".join(lines) + ";\n")
        return ["pd", "-batch", "-nogui", "-noaudio", "-nomidi", "-noprefs", "-nrt", "-r", RATE,
                *(word for name in libraries for word in ("-lib", name)), "-open", "case.pd"]
    return command
