"""Where sites are, how far apart, and the way between them by sea."""
