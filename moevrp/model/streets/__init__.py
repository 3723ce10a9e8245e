"""The paths through a street network, and the traffic on them."""
