"""Stage 4: checks the staged rows, and resolves their weeks, totals and suppressed counts."""
