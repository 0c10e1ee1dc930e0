"""Running the user's own solver, and keeping each run."""
