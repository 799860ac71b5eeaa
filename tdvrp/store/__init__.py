"""The tables, reading a day, writing a plan, and the embedded server."""
