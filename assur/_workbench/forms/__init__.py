"""The boxes that the page shows for a part, each with the edit that it makes."""
