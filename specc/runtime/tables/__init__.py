"""The recursive method, which draws from tables of counts."""
