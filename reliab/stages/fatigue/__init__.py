"""What the fatigue models share: their tables as arrays, and their keys as curves."""
