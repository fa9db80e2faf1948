"""What the commands and the sections share: problems, measures, tables and plots."""
