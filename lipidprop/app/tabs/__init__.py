"""A module for each question. Its `ask` draws the inputs, and returns the function that shows the answer."""
