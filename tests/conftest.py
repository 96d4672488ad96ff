import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def instances():
    """The folder of public benchmark data."""
    folder = os.environ.get("RECONF_INSTANCES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set RECONF_INSTANCES to the folder of public benchmark instances")
    return Path(folder)
