"""The forward and backward passes, and the guards around them."""
