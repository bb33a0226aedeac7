"""Recent counts as they will be once late reports are in."""
