"""Arrays in, arrays out. Times are in microseconds, and in order."""
