"""The course site: a second door to the same workflows and the same folder. See docs/site.md."""
