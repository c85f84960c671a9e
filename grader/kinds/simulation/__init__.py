"""A random function, judged by comparing its results with those of the right programs."""
