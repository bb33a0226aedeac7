"""A copy that is safe to hand out: small figures are withheld, and so is whatever would give them away."""
