"""What the lessons in `notebooks/teaching` import: their tiny instances, pictures and marking.

Each lesson has a module of its own. The mathematics stays in the notebook, where students read it.
"""
