"""Tables of measurements to checkpoints."""
