"""Problems in which someone is in several teams: rounds, and `most_teams`.

The model seats each of its people once. So objectives and rules are first built for the people as
they are, and the model then gets a copy of someone for each team that they may join. No algorithm,
and no builder of an objective, has to know.
"""
