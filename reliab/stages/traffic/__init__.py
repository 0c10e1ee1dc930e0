"""What the traffic models share: load effects as a study states them, and tables as traffic."""
