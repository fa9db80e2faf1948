"""From users' files to one read-only model of arrays."""
