"""Phase-type distributions: one graph of phases, solved exactly or to any precision."""
