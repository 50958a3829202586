package digserver.owlapi;

import static digserver.owlapi.Ontologies.TERMS;
import static digserver.owlapi.Ontologies.iri;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLLiteral;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.Node;
import org.semanticweb.owlapi.reasoner.NodeSet;
import org.semanticweb.owlapi.reasoner.OWLReasoner;
import org.semanticweb.owlapi.util.SimpleRenderer;

/** Every method answers as HermiT's does, before and after edits. */
class HermitTest {
    private static Server server;

    @BeforeAll
    static void start() throws IOException {
        server = new Server("");
    }

    @AfterAll
    static void stop() throws IOException {
        server.close();
    }

    /** The number is how many arguments of each sort are tried. */
    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "protege/src/test/resources/village.ofn, 20",
        "examples/bakery.ofn, 10",
        "examples/thebes.ttl, 10",
        "../shared/owl/pizza.owl, 2",
        "../shared/corpus/bfo/bfo-core.owl, 2",
        "../shared/corpus/cob/cob.owl, 3",
        "../shared/corpus/sosa/sosa.ttl, 3",
        "../shared/corpus/org/org.nt, 3",
    })
    void agrees(String path, int most) throws ReflectiveOperationException {
        OWLOntology ontology = Ontologies.file(path);
        OWLReasoner ours = server.factory().createReasoner(ontology);
        List<String> differences = differences(ours, most);
        edit(ontology);
        ours.flush();
        ours.precomputeInferences(InferenceType.values());
        differences(ours, most).forEach(found -> differences.add("after edits, " + found));
        ours.dispose();
        assertEquals("", String.join("\n", differences));
    }

    /** Removes a tenth of the axioms, and adds a class and an individual. */
    private static void edit(OWLOntology ontology) {
        OWLOntologyManager manager = ontology.getOWLOntologyManager();
        List<OWLAxiom> axioms = new ArrayList<>(new TreeSet<>(ontology.getLogicalAxioms()));
        Collections.shuffle(axioms, new Random(1));
        manager.removeAxioms(ontology, Set.copyOf(axioms.subList(0, axioms.size() / 10)));
        OWLClass old = new TreeSet<>(ontology.getClassesInSignature()).first();
        OWLClass added = TERMS.getOWLClass(iri("Added"));
        manager.addAxiom(ontology, TERMS.getOWLSubClassOfAxiom(added, old));
        manager.addAxiom(ontology,
                TERMS.getOWLClassAssertionAxiom(added, TERMS.getOWLNamedIndividual(iri("added"))));
    }

    private static List<String> differences(OWLReasoner ours, int most)
            throws ReflectiveOperationException {
        OWLOntology ontology = ours.getRootOntology();
        OWLReasoner hermit = new Hermit(ontology);
        assertTrue(hermit.isConsistent());
        Interview interview = new Interview(ontology, most);
        List<String> found = new ArrayList<>();
        for (Method method : Interview.methods()) {
            for (List<Object> call : interview.calls(method)) {
                Object expected = answer(hermit, method, call);
                Object actual = answer(ours, method, call);
                if (!expected.equals(actual)) {
                    found.add(String.format("%s%s%n  HermiT: %s%n  ours:   %s",
                            method.getName(), call, expected, actual));
                }
            }
        }
        return found;
    }

    private static Object answer(OWLReasoner reasoner, Method method, List<Object> call)
            throws IllegalAccessException {
        try {
            return plain(method.invoke(reasoner, call.toArray()));
        } catch (InvocationTargetException e) {
            return e.getCause().toString();
        }
    }

    private static Object plain(Object answer) {
        if (answer instanceof OWLLiteral) {
            return new SimpleRenderer().render((OWLLiteral) answer).replace("^^xsd:string", "");
        }
        if (!(answer instanceof Node || answer instanceof NodeSet || answer instanceof Set)) {
            return answer;
        }
        Set<String> parts = new TreeSet<>();
        ((Iterable<?>) answer).forEach(part -> parts.add(plain(part).toString()));
        return parts;
    }
}
