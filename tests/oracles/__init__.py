"""Slow, plain implementations that the tests compare against."""
