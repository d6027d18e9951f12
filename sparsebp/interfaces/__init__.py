"""sparsebp behind the interfaces of other libraries."""
