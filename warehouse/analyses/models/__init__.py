"""Age-spline models of a study's patients."""
