"""Fleets and shops, stated with lists and recurrences."""
