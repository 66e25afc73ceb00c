"""Readability without a new turn: short hops, branches together, few crossings. Heuristic."""
