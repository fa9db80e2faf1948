"""The values of a whole solution, and the change that a move makes to them."""
