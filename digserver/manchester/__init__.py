"""Manchester syntax: class expressions, and axioms in the one-line form that Protégé shows."""
