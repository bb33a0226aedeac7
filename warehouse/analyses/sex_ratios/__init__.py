"""Male-to-female morbidity ratios from reports or from a study."""
