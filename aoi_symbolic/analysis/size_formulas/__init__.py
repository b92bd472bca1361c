"""A moment as a formula in a size, fitted to its exact values at small sizes and then checked."""
