"""What is refused before the search, because no teams could satisfy it."""
