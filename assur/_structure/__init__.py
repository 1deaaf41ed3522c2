"""What a mechanism is made of: its formula, and its groups as found in a drawing."""
