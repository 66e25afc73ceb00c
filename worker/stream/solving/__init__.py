"""Solving in processes of its own, shared fairly among regions."""
