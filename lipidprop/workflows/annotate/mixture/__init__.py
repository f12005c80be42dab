"""The mixture model that explains each feature, given where lipids should elute."""
