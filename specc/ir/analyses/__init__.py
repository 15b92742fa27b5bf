"""What the expressions say of their objects: that there are some, and of which sizes."""
