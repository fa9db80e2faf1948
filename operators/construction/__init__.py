"""Building solutions seat by seat: greedily, or every one in turn."""
