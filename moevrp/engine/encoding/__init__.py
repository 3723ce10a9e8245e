"""The genome, and the decoder that turns it into tours."""
