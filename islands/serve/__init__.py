"""The local page of `islands serve`: from a table to teams that are edited and handed out."""
