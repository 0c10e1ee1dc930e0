"""What the models of other subjects build on, so that their damages suit `fatigue_life`."""
