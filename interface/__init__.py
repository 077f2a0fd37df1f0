"""An organ-level crop simulator."""
