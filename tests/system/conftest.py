import pytest

from harness.offline import Renderer


@pytest.fixture
def render(tmp_path):
    return Renderer(tmp_path)
