"""What the page can change: the set-up, the teams, who is on the list, and the locks."""
