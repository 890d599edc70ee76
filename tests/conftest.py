import os
from pathlib import Path

import pytest


@pytest.fixture
def benchmark_data():
    """The folder of outside benchmark instances, which is no part of the project."""
    folder = Path(os.environ.get("MCND_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("benchmark data is absent; set MCND_DATA to its folder")
    return folder
