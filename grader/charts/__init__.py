"""Small SVG charts, for feedback and for the class report."""
