"""Starts, pins and cores: what comes after the first answer."""
