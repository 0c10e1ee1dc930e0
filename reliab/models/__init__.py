"""Engineering models: arrays in, arrays out."""
