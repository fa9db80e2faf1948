"""Teams that someone has already made, read so that they can be scored."""
