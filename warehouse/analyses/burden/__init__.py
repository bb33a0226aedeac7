"""Laboratory-adjusted burden from a study's cases."""
