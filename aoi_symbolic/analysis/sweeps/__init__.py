"""Work on a grid of parameter values, for one model or for several that are compared."""
