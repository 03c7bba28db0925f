"""What keeps the committed results true: their fingerprints, and training them again."""
