"""Reads .ats and .cwt files and makes their sound, from the formats' descriptions alone."""

import struct
import zlib
from collections import namedtuple

import numpy as np

# `amplitudes`, `frequencies` and `phases` have the shape (frames, partials).
Group = namedtuple("Group", "times amplitudes frequencies phases")
Transient = namedtuple("Transient", "start onset samples")
Model = namedtuple("Model", "rate duration groups noise_times noise_rms transients")


def read_ats(path):
    values = np.fromfile(path, "<f8")
    magic, rate, _, window, partials, frames, _, _, duration, kind = values[:10]
    assert magic == 123
    rows = values[10:].reshape(int(frames), -1)
    width = 3 if kind in (2, 4) else 2
    end = 1 + width * int(partials)
    assert rows.shape[1] == end + (25 if kind >= 3 else 0)
    group = Group(rows[:, 0], rows[:, 1:end:width], rows[:, 2:end:width],
                  rows[:, 3:end:width] if width == 3 else None)
    return Model(rate, duration, [group], rows[:, 0], np.sqrt(2 * rows[:, end:] / window), [])


def read_cwt(path):
    raw = path.read_bytes()
    assert struct.unpack_from("<4sIQ", raw) == (b"PCWT", 1, len(raw) - 20)
    assert struct.unpack("<I", raw[-4:])[0] == zlib.crc32(raw[:-4])
    position = 16

    def take(kind, count=1):
        nonlocal position
        values = np.frombuffer(raw, "<" + kind, int(count), position)
        position += values.nbytes
        return values.astype(float)

    def counted(kind):
        return take(kind, take("u4")[0])

    def group():
        partials, has_phases = take("u4", 2)
        times = counted("f8")
        tables = [take("f4", partials * len(times)).reshape(len(times), -1)
                  for _ in range(3 if has_phases else 2)]
        return Group(times, tables[0], tables[1], tables[2] if has_phases else None)

    rate, duration, _ = take("f8", 3)
    groups = [group() for _ in range(int(take("u4", 4)[3]))]
    noise_times = counted("f8")
    noise_rms = take("f4", 25 * len(noise_times)).reshape(-1, 25)
    transients = [Transient(*take("f8", 2), counted("f4")) for _ in range(int(take("u4")[0]))]
    assert position == len(raw) - 4
    return Model(rate, duration, groups, noise_times, noise_rms, transients)


def read_model(path):
    return read_ats(path) if path.suffix == ".ats" else read_cwt(path)


def group_sines(group, rate):
    """Linear amplitudes and cubic phases, for frames a whole hop apart from time 0."""
    seconds = group.times[1]
    share = np.arange(round(seconds * rate)) / round(seconds * rate)
    powers = np.stack([share ** 0, share, share ** 2, 3 * share ** 2 - 2 * share ** 3])
    out = np.zeros((len(group.times) - 1, len(share)))
    for amplitude, hertz, phase in zip(group.amplitudes.T, group.frequencies.T, group.phases.T):
        hops = np.flatnonzero(amplitude[:-1] + amplitude[1:])
        a0, a1 = amplitude[hops], amplitude[hops + 1]
        w0, w1 = (2 * np.pi * seconds * hertz[hops + end] for end in (0, 1))
        w0, w1 = np.where(a0 > 0, w0, w1), np.where(a1 > 0, w1, w0)
        start = np.where(a0 > 0, phase[hops], phase[hops + 1] - w1)
        added = np.angle(np.exp(1j * (phase[hops + 1] - start - (w0 + w1) / 2))) * (a1 > 0)
        radians = np.stack([start, w0, (w1 - w0) / 2, added], 1) @ powers
        out[hops] += (np.stack([a0, a1 - a0], 1) @ powers[:2]) * np.cos(radians.astype("f4"))
    return out.ravel()


def waveform(model, with_transients=True):
    """The model's sines and transients, at its own rate."""
    out = np.zeros(round(model.duration * model.rate))
    parts = [(0, group_sines(group, model.rate)) for group in model.groups]
    if with_transients:
        parts += [(round(each.start * model.rate), each.samples) for each in model.transients]
    for start, samples in parts:
        out[start:start + len(samples)] += samples[:len(out) - start]
    return out
