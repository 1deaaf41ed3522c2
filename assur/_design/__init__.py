"""Many designs at once, through the same passes and equations as a single solve."""
