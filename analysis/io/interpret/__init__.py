"""From what a file says to what that means: names, types, units, clock, positions and gaps."""
