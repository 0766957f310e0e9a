"""Measurements of rendered sound, independent of the server's own code."""

import numpy as np
from scipy import signal

BAND_EDGES_HZ = [0, 100, 200, 300, 400, 510, 630, 770, 920, 1080, 1270, 1480, 1720, 2000, 2320,
                 2700, 3150, 3700, 4400, 5300, 6400, 7700, 9500, 12000, 15500, 20000]


def rms(samples):
    return float(np.sqrt(np.mean(np.square(samples))))


def decibels(ratio):
    return 20 * np.log10(np.maximum(ratio, 1e-20))


def cents(frequency_hz, reference_hz):
    return 1200 * np.log2(frequency_hz / reference_hz)


def snr_db(reference, actual):
    return float(decibels(rms(reference) / max(rms(reference - actual), 1e-20)))


def sine(frequency_hz, seconds, rate=48000, amplitude=0.5):
    return amplitude * np.sin(2 * np.pi * frequency_hz * np.arange(round(seconds * rate)) / rate)


def spectrum(samples, rate=48000, padding=1):
    """(frequencies, amplitudes) under a Kaiser window whose side lobes are below -150 dB."""
    window = signal.windows.kaiser(len(samples), 20)
    size = len(samples) * padding
    amplitudes = np.abs(np.fft.rfft(samples * window, size)) * 2 / window.sum()
    return np.fft.rfftfreq(size, 1 / rate), amplitudes


def peak_hz(samples, rate=48000, low_hz=20, high_hz=None):
    """The frequency of the strongest line within the limits."""
    frequencies, amplitudes = spectrum(samples, rate, padding=4)
    allowed = (frequencies >= low_hz) & (frequencies < (high_hz or frequencies[-1]))
    top = int(np.argmax(amplitudes * allowed))
    left, middle, right = decibels(amplitudes[top - 1:top + 2])
    return float((top + 0.5 * (left - right) / (left - 2 * middle + right)) * frequencies[1])


def band_levels_db(samples, rate=48000):
    """The whole signal's level in each of the 25 critical bands."""
    power = np.abs(np.fft.rfft(samples)) ** 2 * 2 / len(samples) ** 2
    frequencies = np.fft.rfftfreq(len(samples), 1 / rate)
    return decibels(np.sqrt(np.histogram(frequencies, BAND_EDGES_HZ, weights=power)[0]))


def band_error_db(reference, actual, rate=48000):
    """The mean absolute level difference over the critical bands within 60 dB of the strongest."""
    wanted, got = band_levels_db(reference, rate), band_levels_db(actual, rate)
    return float(np.mean(np.abs(got - wanted)[wanted > wanted.max() - 60]))


def click_peak(samples, rate=48000, above_hz=8000):
    """The peak of what lies above `above_hz`; a step of 1 gives about 0.3. Ignores the start."""
    high = signal.sosfilt(signal.butter(8, above_hz, "highpass", fs=rate, output="sos"), samples)
    return float(np.max(np.abs(high[256:])))
