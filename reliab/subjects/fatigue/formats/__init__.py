"""Files of wave scatter diagrams."""
