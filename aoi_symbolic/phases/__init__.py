"""A law as a graph of phases, and the sums over it that never subtract."""
