import pytest

from tests.site.in_process import InProcess, stopped_clock
from tests.site.lms import LMS
from tests.site.serving import Served


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """One server for a file's tests, each of which sets an assignment of its own."""
    served = Served(tmp_path_factory.mktemp("course"))
    try:
        yield served.start()
    finally:
        served.kill()


@pytest.fixture
def own_site(tmp_path):
    """Not yet started."""
    yield (served := Served(tmp_path))
    served.kill()


@pytest.fixture(scope="module")
def lms(site):
    yield (platform := LMS(site))
    platform.server.shutdown()


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """The site in this process. Each test sets an assignment of its own."""
    yield (running := InProcess(tmp_path_factory.mktemp("course")).start())
    running.kill()


@pytest.fixture
def clock(monkeypatch):
    """Set its `time` to choose when hand-ins are received."""
    return stopped_clock(monkeypatch)
