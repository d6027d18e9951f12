"""Example models and their generators. Installed as `sparsebp.instances`."""
