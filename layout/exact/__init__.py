"""Orders with the fewest turns, and proofs that no order has fewer."""
