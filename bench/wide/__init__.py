"""The wide benchmark: docs/benchmarks/wide.md has its method."""
