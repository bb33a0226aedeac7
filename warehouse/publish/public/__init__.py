"""Public copies: small figures are suppressed, and so is whatever would disclose them."""
