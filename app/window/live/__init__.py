"""The window in which a whole test is run."""
