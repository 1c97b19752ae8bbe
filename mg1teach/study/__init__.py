"""Practice, the placement test and progress. `browser/` shows them, in a notebook or a site."""
