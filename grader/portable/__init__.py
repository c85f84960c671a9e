"""What is also shipped to students: reading typed answers, loading their work, and the self-check.

This package runs in the confined child and is copied into each handout's self-check. So it holds no answer,
needs only the standard library and NumPy, and imports its own modules relatively.
"""
