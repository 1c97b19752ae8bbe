"""The families of practice problems, one file a notebook."""
