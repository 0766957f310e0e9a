import contextlib

import pytest

from harness.card import Card
from harness.daemon import Daemon
from harness.offline import Renderer


@pytest.fixture
def render(tmp_path):
    return Renderer(tmp_path)


@pytest.fixture
def start(tmp_path):
    """Starts daemons, with Daemon's arguments after the folder; each must later stop cleanly."""
    with contextlib.ExitStack() as running:
        yield lambda *args, **options: running.enter_context(Daemon(tmp_path, *args, **options))


@pytest.fixture
def daemon(start):
    return start()


@pytest.fixture
def card(tmp_path):
    return Card(tmp_path)
