"""What a referee asks for: figures, tables and a methods paragraph, from the stored points."""
