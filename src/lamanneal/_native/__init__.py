"""The Cython binding: converts arguments, and releases the GIL while C runs."""
