"""Races the built-in problems against their targets and their peers."""
