import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes unchanged, and gives the path."""

    def save(content, name="sample.tsp"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def box():
    """A 30 by 40 rectangle: 140 around, and 180 with the cities in the order 0, 2, 1, 3."""
    return (
        "NAME : box\nTYPE : TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n4 0 40\nEOF\n"
    )
