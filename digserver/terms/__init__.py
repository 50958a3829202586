"""What every layer speaks: statements, their checking, changes, names and the vocabulary."""
