import pytest

from command_line import Workspace


@pytest.fixture
def workspace(tmp_path, monkeypatch, capsys):
    return Workspace(tmp_path, monkeypatch, capsys)
