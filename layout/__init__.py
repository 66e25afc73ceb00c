"""Train lines in, order out."""
