import shutil

import numpy as np
import pytest

from results.town import WITH_FLEET, make_run, make_town


@pytest.fixture(scope="session")
def town():
    return make_town()


@pytest.fixture(scope="session")
def pristine_run(town, tmp_path_factory):
    clockface_x = np.array([3.0, 4, 3, 2, 12, 0])
    return make_run(tmp_path_factory.mktemp("pristine"), town, WITH_FLEET, clockface_x)


@pytest.fixture
def run(pristine_run, tmp_path):
    """A copy in another place, which a test may change."""
    return shutil.copytree(pristine_run, tmp_path / "moved")
