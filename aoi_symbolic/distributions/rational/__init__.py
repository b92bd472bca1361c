"""Distributions whose Laplace-Stieltjes transform is a rational function."""
