"""The tables that users get: who is in which team, as CSV and as a workbook."""
