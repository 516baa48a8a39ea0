"""The `cores` command."""

import pandas
import pytest

from commands import printed, run

pytestmark = pytest.mark.usefixtures("two_cliques_and_arcs")


def test_cores(tmp_path):
    found = printed("cores", "g.txt", "-o", "out.csv", "--plot", "out.svg")
    assert found["cores"] == pandas.read_csv("out.csv")["core"].tolist() == [6] * 7 + [1] + [5] * 6
    assert run("cores", "g.txt").stdout.splitlines()[2].split()[:3] == ["5", "13", "6"]
