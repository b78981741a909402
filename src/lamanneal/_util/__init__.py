"""Checks, seeds, warnings, plain data and atomic writes."""
