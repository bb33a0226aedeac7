"""Who has not reported a week, and how much they usually weigh. The list names sentinels, and is not published."""
