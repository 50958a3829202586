package digserver.owlapi;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.util.Set;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.io.OWLOntologyDocumentSource;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLDataFactory;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyCreationException;
import org.semanticweb.owlapi.model.OWLOntologyIRIMapper;
import org.semanticweb.owlapi.model.OWLOntologyManager;

/** Ontologies for the tests, from files or in the functional syntax. Imports are never fetched. */
public final class Ontologies {
    static final OWLDataFactory TERMS = OWLManager.getOWLDataFactory();
    private static final String BASE = "http://example.org/test#";

    private Ontologies() {
    }

    /** From the project's root. The test is skipped without a file that is not the project's. */
    static OWLOntology file(String path) {
        File file = new File("..", path);
        assumeTrue(file.exists() || !path.startsWith("../shared"), "it needs " + path);
        return load(new FileDocumentSource(file));
    }

    public static OWLOntology of(String... axioms) {
        return load(new StringDocumentSource(
                "Prefix(:=<" + BASE + ">) Ontology(" + String.join("\n", axioms) + ")"));
    }

    static Set<OWLAxiom> axioms(String... axioms) {
        return of(axioms).getAxioms();
    }

    static OWLAxiom axiom(String text) {
        return axioms(text).iterator().next();
    }

    static IRI iri(String name) {
        return IRI.create(BASE + name);
    }

    static OWLClass named(String name) {
        return TERMS.getOWLClass(iri(name));
    }

    /** Axioms that are unsatisfiable for the class Hard, with no short proof of it. */
    public static String pigeonhole() {
        int holes = 16;
        StringBuilder axioms = new StringBuilder();
        for (int p = 0; p <= holes; p++) {
            StringBuilder places = new StringBuilder();
            for (int h = 0; h < holes; h++) {
                places.append(" :p").append(p).append('h').append(h);
                for (int q = 0; q < p; q++) {
                    axioms.append(String.format("DisjointClasses(:p%dh%d :p%dh%2$d)%n", p, h, q));
                }
            }
            axioms.append("SubClassOf(:Hard ObjectUnionOf(").append(places).append("))\n");
        }
        return axioms.toString();
    }

    private static OWLOntology load(OWLOntologyDocumentSource source) {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        manager.getIRIMappers().add((OWLOntologyIRIMapper) iri -> {
            if (!iri.toString().startsWith(BASE)) {
                throw new AssertionError("The ontology imports " + iri);
            }
            return IRI.create("urn:" + iri.getShortForm());
        });
        try {
            return manager.loadOntologyFromOntologyDocument(source);
        } catch (OWLOntologyCreationException e) {
            throw new AssertionError(e);
        }
    }
}
