"""A code's own distance, and its light logical operators."""
