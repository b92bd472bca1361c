"""An optimal policy in words, as a model file, and as a decision map."""
