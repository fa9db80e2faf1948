"""The life cycle of a run: start, save, stop, open again and report."""
