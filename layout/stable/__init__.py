"""Keeping the reader's mental map: of the orders with the fewest turns, one that moves little."""
