"""Independent programs that spurcast is timed and checked against."""
