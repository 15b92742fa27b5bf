"""From a regular expression to rules that spell each of its strings once.

parsing -> terms -> nondeterministic -> subsets -> language -> rules
"""
