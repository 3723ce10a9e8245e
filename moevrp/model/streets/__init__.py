"""The street network that an instance keeps of a map, and the paths through it."""
