"""The window of `hoistlab view`."""
