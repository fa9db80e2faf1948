"""Other solvers, each set up to do its best on the kind of problem that suits it."""
