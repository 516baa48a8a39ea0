"""Runs the benchmarks."""

import argparse
import importlib
import pkgutil
import time
import warnings
from pathlib import Path

from .harness import SECTIONS, SUMMARY, MissingDataError, table


def main() -> None:
    """Run the sections that the command line names, or all of them."""
    jobs = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if not m.ispkg]
    jobs = [job for job in jobs if job not in ("__main__", "harness")]
    parser = argparse.ArgumentParser(prog="python -m benches", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"JOB or JOB.SECTION; jobs: {', '.join(jobs)}")
    parser.add_argument("--full", action="store_true", help="all graphs, trials and sizes")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "the graph is directed")
    begun = time.perf_counter()
    for name in options.names or jobs:
        if name.partition(".")[0] in jobs:
            importlib.import_module(f"benches.{name.partition('.')[0]}")
        chosen = [key for key in SECTIONS if name in (key, key.partition(".")[0])]
        if not chosen:
            parser.error(f"no benchmark is called {name}")
        for key in chosen:
            start = time.perf_counter()
            try:
                SECTIONS[key](options.full)
                print(f"\n({key}: {time.perf_counter() - start:.0f} s)", flush=True)
            except (MissingDataError, ModuleNotFoundError) as error:
                print(f"\nskipped {key}: {error}", flush=True)
    if SUMMARY:
        columns = ["job", "s", "peer", "s", "times as fast", "quality: ours, the peer's"]
        table(f"Summary, after {(time.perf_counter() - begun) / 60:.1f} minutes", columns, SUMMARY)


if __name__ == "__main__":
    main()
