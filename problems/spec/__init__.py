"""The problem file: its tables and keys, and the files that it names."""
