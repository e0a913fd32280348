"""Leading an operator through the tare and the test, on a real device or on the mock."""
