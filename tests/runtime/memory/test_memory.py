"""Every job stays within its memory limit, by the count of an allocator below the whole process."""

import inspect
import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from limited_jobs import CASES

import densegraph as dg

HERE = Path(__file__).parent

#: These learn a second need from work that the first limit allows: the factor's size from the
#: ordering, and the number of cliques from listing them.
REFUSED_AGAIN = {"forest_density exact", "maximal_cliques"}


@pytest.fixture(scope="module")
def attempts(tmp_path_factory):
    if platform.libc_ver()[0] != "glibc" or not shutil.which("rustc"):
        pytest.skip("the counting allocator needs glibc and rustc")
    counter = tmp_path_factory.mktemp("counter") / "counter.so"
    build = ["rustc", "--edition=2024", "-O", "--crate-type=cdylib", "-Dwarnings", "-o", counter]
    subprocess.run([*build, HERE / "counter.rs"], check=True)
    counted = os.environ | {"LD_PRELOAD": str(counter), "PYTHONMALLOC": "malloc"}
    command = [sys.executable, HERE / "limited_jobs.py"]
    return json.loads(subprocess.check_output(command, env=counted, timeout=600))


def test_every_job_with_a_limit_has_a_case():
    functions = (name for name in dg.__all__ if inspect.isfunction(getattr(dg, name)))
    limited = {
        n for n in functions if "memory_limit" in inspect.signature(getattr(dg, n)).parameters
    }
    assert limited == {name.split()[0] for name in CASES}


@pytest.mark.parametrize("name", CASES)
def test_the_limit_that_a_refusal_names_is_enough_and_is_kept(attempts, name):
    too_small, *later = attempts[name]
    assert too_small["named"]
    refusals = [attempt["refusal"] for attempt in later if attempt["refusal"]]
    assert len(refusals) <= (name in REFUSED_AGAIN), refusals
    assert [attempt for attempt in later if not 0 < attempt["peak"] <= attempt["limit"]] == []
