"""`mg1teach paper`: homework and examinations, drawn from the families of problems."""
