"""The differential tester: random KBs, put to every engine and to an outside oracle."""
