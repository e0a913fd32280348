"""The windows. They call the same code as the command line, and hold no analysis of their own."""
