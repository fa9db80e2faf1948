"""Finds the people in a table as survey tools, gradebooks, polls and plain lists lay it out."""
