"""Distribution families, whose every parameter may be an array over the cases."""
