"""The island model itself: islands, migration, the merged front and the epoch loop."""
