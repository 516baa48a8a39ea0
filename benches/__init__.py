"""Our jobs beside their peers, and the papers' tables. Run ``python -m benches --help``."""
