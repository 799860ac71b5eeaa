"""The search beside other open solvers, in the same seconds on the same machine."""
