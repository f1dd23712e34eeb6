"""A folder for each kind of model. ``table`` lists them."""
