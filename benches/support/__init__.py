"""Baselines and generators that the benchmarks use."""
