"""Distributions, their tails and correlation, and the expression language."""
