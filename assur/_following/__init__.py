"""The drivers' motion from that of the outputs. It ends in an ordinary solve."""
