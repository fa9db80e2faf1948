"""The command line. Its modules import the product only inside a command, so that help is quick."""
