"""Benchmarks of `la.Model`."""
