import itertools
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference values beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the public data sets are not beside the checkout, in ../shared")
    return SHARED


@pytest.fixture
def two_cliques_and_arcs(tmp_path, monkeypatch):
    """Makes the current folder one that holds the small graphs g.txt and arcs.txt."""
    pairs = [
        *itertools.combinations("abcdefg", 2),
        *itertools.combinations("uvwxyz", 2),
        "au",
        "zp",
    ]
    (tmp_path / "g.txt").write_text("".join(f"{u} {v}\n" for u, v in pairs))
    (tmp_path / "arcs.txt").write_text("a x\na y\nb x\nb y\nc x\nc y\nx d\n")
    monkeypatch.chdir(tmp_path)
