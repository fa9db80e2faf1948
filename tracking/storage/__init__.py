"""Where a run is kept: a local folder or an object store, and checkpoints in it."""
