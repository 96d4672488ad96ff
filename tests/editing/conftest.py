import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def example(folder):
    """Copies an example into the folder, and gives the name of its spec."""
    return lambda name: shutil.copytree(EXAMPLES / name, folder / name) and f"{name}/spec.yaml"
