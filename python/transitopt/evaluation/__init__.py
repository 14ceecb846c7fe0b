"""What a plan costs, and how many people it serves."""
