"""Many records at once: their table, the means of repeated runs, and a machine's trend."""
