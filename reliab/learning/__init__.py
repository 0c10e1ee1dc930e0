"""pf from few runs of a costly solver, through a surrogate of its outputs."""
