"""Recurrences: arrays whose entries read each other."""
