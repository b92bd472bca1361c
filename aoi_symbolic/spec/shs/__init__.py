"""The record of a stochastic hybrid system, its assembly, and the checks that it is valid."""
