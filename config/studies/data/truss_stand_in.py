"""Stands in for a finite-element program: reads a deck, and prints the truss's deflection.

By virtual work, each load adds P (c / (E1 A1) + d / (E2 A2)) at mid-span.
"""

import math
import sys

BY_CHORDS = [36, 100, 140, 140, 100, 36]
BY_DIAGONALS = [2 * math.sqrt(2) * share for share in (1, 3, 5, 5, 3, 1)]

with open(sys.argv[1]) as file:
    deck = {name: [float(word) for word in words] for name, *words in map(str.split, file)}

chords, diagonals = math.prod(deck["chords"]), math.prod(deck["diagonals"])
deflection = sum(
    load * (BY_CHORDS[node] / chords + BY_DIAGONALS[node] / diagonals)
    for node, load in enumerate(deck["loads"])
)
print(f"deflection = {deflection:.6e}")
