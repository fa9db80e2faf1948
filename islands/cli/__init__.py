"""The command line. Slow imports are made inside each command, so that --help is quick."""
