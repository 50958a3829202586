"""From OWL files to the statements and annotations of one KB.

``formats`` parses a file, in a child process. ``files`` takes in what comes of that while it goes
on, and follows imports. ``ontology`` gathers it as terms, and ``screening`` then refuses what is
wrong only beside other axioms.
"""
