"""A node for each constructor beyond atoms, unions, products and sequences."""
