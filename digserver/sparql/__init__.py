"""SPARQL under entailment: ``parsing``, then ``evaluation``, then ``results``."""
