"""From an OpenStreetMap file to the shortest and the fastest roads between an instance's nodes."""
