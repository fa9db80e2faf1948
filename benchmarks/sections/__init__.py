"""The sections of docs/benchmarks.md that have no command but `benchmarks.publish`."""
