"""The `ltn` fixture: the built command, run in a temporary folder."""
import pytest

from support.command import Command


@pytest.fixture
def ltn(tmp_path):
    return Command(tmp_path)
