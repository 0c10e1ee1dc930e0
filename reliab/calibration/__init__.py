"""Inverse problems: the constants and factors that give a target reliability."""
