"""The running daemon beside a running scsynth, on one dummy JACK server."""

import contextlib
import shutil
import subprocess
import time

import numpy as np

from bench import Case, Result, Skip
from harness.daemon import Daemon, cpu_seconds
from harness.jack import Jack
from harness.osc import Client, message
from harness.paths import BUILD
from harness.ports import free_port
from programs import AUDIO_RATE, SynthDef

PERIOD = 256
GATE = "/graph/add e env attack 0 release 0 gain 0.5\n/graph/connect e out"
BURST, BURSTS_PER_SECOND = 50, 500


@contextlib.contextmanager
def both_servers(bench):
    """Yields JACK, the daemon, scsynth's process and scsynth's port. Each holds one gate."""
    for name in ("jackd", "scsynth"):
        if shutil.which(name) is None:
            raise Skip(f"{name} is not installed")
    synth = SynthDef()
    synth.add("Out", AUDIO_RATE, 0, synth.add("K2A", AUDIO_RATE, synth.control("gate")), outputs=0)
    (bench.folder / "gate.scsyndef").write_bytes(synth.encode())
    port = free_port()
    with Jack(bench.folder) as jack:
        jack.start(period=PERIOD)
        peer = subprocess.Popen(
            ["scsynth", "-u", str(port), "-i", "0", "-o", "2", "-D", "0", "-R", "0"],
            env=jack.env,
            cwd=bench.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        try:
            jack.wait_for_port("SuperCollider:out_1")
            time.sleep(0.5)
            with contextlib.closing(Client(port)) as client:
                client.send("/d_load", "gate.scsyndef")
                client.wait_for("/done")
                client.send("/s_new", "case", 1000, 0, 0)
                client.send("/s_get", 1000, "gate")
                client.wait_for("/n_set")
            with Daemon(bench.folder, driver="jack", env=jack.env, scene=GATE) as daemon:
                jack.wait_for_port("partiald:outport 0")
                yield jack, daemon, peer, port
        finally:
            peer.terminate()
            peer.wait()


def message_cost_us(process, port, packet, seconds):
    """All threads' time under 25,000 messages a second, less their time at rest."""
    began = cpu_seconds(process)
    time.sleep(seconds)
    rested, start = cpu_seconds(process), time.monotonic()
    bursts = round(seconds * BURSTS_PER_SECOND)
    with contextlib.closing(Client(port)) as client:
        for burst in range(bursts):
            for _ in range(BURST):
                client.send_packet(packet)
            time.sleep(max(0, start + (burst + 1) / BURSTS_PER_SECOND - time.monotonic()))
    return 1e6 * ((cpu_seconds(process) - rested) - (rested - began)) / (bursts * BURST)


def messages(bench):
    with both_servers(bench) as (_, daemon, peer, port):
        sides = (
            (daemon.process, daemon.port, message("/node/e/sustain", 0.5)),
            (peer, port, message("/n_set", 1000, "gate", 0.0)),
        )
        # Each is a difference, so the least would be the one whose rest was disturbed.
        own, theirs = np.median(
            [
                [message_cost_us(*side, 2 * bench.scale) for side in sides]
                for _ in range(bench.runs)
            ],
            axis=0,
        )
        if daemon.osc.status()["dropped"]:
            raise RuntimeError("messages were dropped, so their cost is unknown")
    return Result(own, "us/message", "scsynth /n_set", theirs, least_ratio=1)


def latency(bench):
    """To the sample's place in JACK's buffer; a card adds the same to both."""

    def microseconds(jack, output, port, on, off):
        (bench.folder / "on").write_bytes(on)
        (bench.folder / "off").write_bytes(off)
        done = subprocess.run(
            [BUILD / "jack_latency", output, str(port), "on", "off"],
            env=jack.env,
            cwd=bench.folder,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(done.stderr)
        return np.array(done.stdout.split(), dtype=float)

    with both_servers(bench) as (jack, daemon, _, port):
        sides = (
            (
                "partiald:outport 0",
                daemon.port,
                *(message("/node/e/gate", state) for state in (1, 0)),
            ),
            (
                "SuperCollider:out_1",
                port,
                *(message("/n_set", 1000, "gate", state) for state in (1, 0)),
            ),
        )
        trials = np.array(
            [[microseconds(jack, *side) for side in sides] for _ in range(bench.runs)]
        )
    # To a tenth of a millisecond: the trials' own moments are not more exact.
    own, theirs = np.round(np.median(trials, axis=(0, 2)) / 1000, 1)
    return Result(own, "ms, median", "scsynth", theirs, least_ratio=1)


def idle_cpu(bench):
    with Daemon(bench.folder) as daemon:
        time.sleep(1)
        before = cpu_seconds(daemon.process)
        time.sleep(5)
        return Result(100 * (cpu_seconds(daemon.process) - before) / 5, "% of a core", most_value=2)


def idle_memory(bench):
    with Daemon(bench.folder) as daemon:
        time.sleep(1)
        return Result(daemon.memory_mb(), "MB resident", most_value=30)


CASES = [
    Case("live/messages", messages),
    Case("live/latency", latency),
    Case("live/idle-cpu", idle_cpu),
    Case("live/idle-memory", idle_memory),
]
