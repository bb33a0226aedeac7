"""Running a warehouse: refreshes, the inbox, retractions, status and checks."""
