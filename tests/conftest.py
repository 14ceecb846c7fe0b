import signal
from pathlib import Path

import pytest


def pytest_addoption(parser):
    parser.addoption("--data", type=Path, help="folder of real feeds; their tests skip without it")


def pytest_sessionstart():
    # A shell's background jobs ignore Ctrl-C, and so would the searches that the tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data(request):
    folder = request.config.getoption("--data")
    if folder is None or not folder.is_dir():
        pytest.skip("needs the folder of real data: pass --data=FOLDER")
    return folder.resolve()
