"""The people: the roster, its columns, their skills and data about pairs."""
