"""Minor embedding: of one problem by search, and of many side by side by routing or on cliques."""
