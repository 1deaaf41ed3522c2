"""A solve's numbers as the textbook's methods arrange them, for figures and the sheet alike."""
