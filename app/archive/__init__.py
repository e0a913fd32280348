"""Many files from the command line: progress, what is printed, and what is written."""
