from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference():
    """The folder of small instances NAME.json with their exact fronts NAME.front.json."""
    return Path(__file__).parent / "reference"
