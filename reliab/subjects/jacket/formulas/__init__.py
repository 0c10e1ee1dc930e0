"""Steel jackets: tubular members, reserve strength and the probability of collapse."""
