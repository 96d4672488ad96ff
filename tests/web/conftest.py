import pytest

from tests.support.served import TOKEN, Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for many tests, each of which keeps to files of its own."""
    folder = tmp_path_factory.mktemp("around") / "served"
    folder.mkdir()
    with Server(folder) as started:
        yield started


@pytest.fixture(scope="session")
def guarded(tmp_path_factory):
    """One that wants a token."""
    with Server(tmp_path_factory.mktemp("guarded"), environment={"RECONF_TOKEN": TOKEN}) as started:
        yield started
