"""Stage 5: writes validated rows to the warehouse, and compares them with earlier loads."""
