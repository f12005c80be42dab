"""The network, the LASSO baseline and their checkpoint format."""
