"""One module a command: `plan.py` holds `tdvrp plan`, as `command`."""
