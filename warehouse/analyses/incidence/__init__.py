"""Incidence from the warehouse: SQL adds up the reports, and `analytics.incidence` applies the formulas."""
