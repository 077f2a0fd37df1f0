"""Validation against references, and timing beside the peers. Run `python -m benchmarks -h`."""
