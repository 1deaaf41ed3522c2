"""Files to hand in: tables and the report."""
