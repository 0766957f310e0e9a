"""Where the programs and the optional test data are."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("PARTIALD_BUILD", ROOT / "build")).resolve()
PARTIALD = BUILD / "partiald"
PARTIALCTL = BUILD / "partialctl"
SHARED_DATA = ROOT.parent / "shared" / "data"


def shared(relative):
    """A path in the test data kept beside the checkout; skips the test where that is absent."""
    path = SHARED_DATA / relative
    if not path.exists():
        pytest.skip(f"../shared/data/{relative} is absent")
    return path


def program(name):
    """The path of a peer program; tests/run installs them all, so CI fails without one."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path
