"""The validation rules of particular layouts, and those for weeks and report dates."""
