"""Unlabelled sets whose components are few at each size, such as integer partitions.

products    the class as a sum of products of collections and single components
family      whether that suits it, and the sections of its sampler
"""
