from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def samples():
    """The folder with a small file in each format."""
    return Path(__file__).parent / "samples"


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, whose name says nothing of its format, and return the path."""

    def write(content, name="input.dat"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
