"""Fails if a crate that is linked into the wheel, on any platform, lacks a permissive licence."""

import re
import subprocess
import sys

PERMISSIVE = {
    "0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "ISC", "MIT",
    "MIT-0", "Unicode-3.0", "Unlicense", "Zlib", "bzip2-1.0.6",
}  # fmt: skip


def is_permissive(expression: str) -> bool:
    """Whether an SPDX expression can be satisfied with permissive licences alone."""
    expression = re.sub(r" WITH [\w.-]+", "", expression.replace("/", " OR "))
    while inner := re.search(r"\(([^()]*)\)", expression):
        verdict = "MIT" if is_permissive(inner[1]) else "other"
        expression = expression.replace(inner[0], verdict)
    choices = (choice.split(" AND ") for choice in expression.split(" OR "))
    return any(all(name.strip() in PERMISSIVE for name in choice) for choice in choices)


def main() -> None:
    """Check every crate in the tree of normal dependencies."""
    command = "cargo tree --locked --target all --edges normal --prefix none --format {p}|{l}|"
    tree = subprocess.run(command.split(), check=True, stdout=subprocess.PIPE, text=True).stdout
    crates = dict(line.split("|")[:2] for line in tree.splitlines() if line)
    refused = [
        f"{crate}: {terms or 'none'}" for crate, terms in crates.items() if not is_permissive(terms)
    ]
    if refused or not crates:
        sys.exit("\n".join(["Not under a permissive licence:", *refused]))
    print(f"{len(crates)} linked crates, all under permissive licences")


if __name__ == "__main__":
    main()
