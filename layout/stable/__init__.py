"""Keeping the reader's mental map: among the orders with the fewest turns, one that moves little."""
