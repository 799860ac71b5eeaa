"""Distances and free-flow times."""
