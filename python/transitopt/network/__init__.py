"""The city as arrays: patterns, links and demand, and the file that holds them."""
