import contextlib
import warnings

import pytest
from _pytest.runner import runtestprotocol

from harness.card import Card
from harness.daemon import Daemon
from harness.offline import Renderer
from harness.stalls import Stalls

MOST_TAKES = 8


def pytest_runtest_protocol(item, nextitem):
    """Takes a test marked spoilt_by_stall again if it failed while the machine stood still.

    A failure with no such stall stands, and so does that of the last take.
    """
    marker = item.get_closest_marker("spoilt_by_stall")
    if marker is None:
        return None
    item.ihook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
    for take in range(1, MOST_TAKES + 1):
        with Stalls(**marker.kwargs) as stalls:
            reports = runtestprotocol(item, log=False, nextitem=nextitem)
        failed = [report for report in reports if report.failed]
        story = f"in take {take} the machine stood still for {stalls.seconds:.3f} s"
        # The teardown fails when a daemon has crashed, which no stall excuses.
        if not failed or reports[-1].failed or stalls.seconds < marker.args[0]:
            break
        warnings.warn(f"{item.name}: {story}, and it failed: {failed[0].longreprtext[-200:]}")
    for report in reports:
        report.sections.append(("Stalls", story))
        item.ihook.pytest_runtest_logreport(report=report)
    item.ihook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
    return True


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
