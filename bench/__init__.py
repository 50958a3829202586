"""Benchmarks of digserver beside other reasoners; docs/performance.md shows their results."""
