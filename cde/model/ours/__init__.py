"""`cde-r`: the paper's parts, and what we add to them."""
