"""What a user describes: links, loads and motions."""
