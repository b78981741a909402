import pytest
from checkpoint_calls import build


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    return build(tmp_path_factory.mktemp("drifting"))


@pytest.fixture
def library(built, kind):
    if kind == "c" and built is None:
        pytest.skip("needs a C compiler")
    return built


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"
