import pytest
from program import Program


@pytest.fixture
def program(tmp_path):
    # Most cases here are tiny, and other tests run beside them.
    return Program(tmp_path, threads=1)
