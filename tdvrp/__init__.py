"""A delivery planner for rush hours, soft time windows and trucks that reload."""
