"""The search and the bounds of `supply`. Begin with `auto.py`.

`anneal.py` explains the search, and `branching.py` the bound by column generation.
"""
