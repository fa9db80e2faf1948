"""Presents a team problem as a pymoo problem, with operators that keep it valid."""
