import java.io.BufferedWriter;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLDataFactory;
import org.semanticweb.owlapi.model.OWLLiteral;
import org.semanticweb.owlapi.model.OWLNamedIndividual;
import org.semanticweb.owlapi.model.OWLObjectProperty;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.NodeSet;
import org.semanticweb.owlapi.reasoner.OWLReasoner;
import org.semanticweb.owlapi.reasoner.OWLReasonerFactory;

/**
 * Puts a workload to an OWL API reasoner: {@code Peer FACTORY ONTOLOGY QUERIES OUTPUT}.
 *
 * <p>A query is a line of tab-separated fields: its number, its head, then its atoms in join order,
 * each {@code instance X CLASS}, {@code related X ROLE Y} or {@code value X ATTRIBUTE Y}. With no
 * query, the ontology is classified. Each answer, or each subsumption, is one line of output.
 */
public class Peer {
    static OWLDataFactory terms;
    static OWLReasoner reasoner;
    static BufferedWriter output;
    static final Map<String, Set<String>> members = new HashMap<>();

    public static void main(String[] arguments) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        terms = manager.getOWLDataFactory();
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(new File(arguments[1]));
        Object factory = Class.forName(arguments[0]).getConstructor().newInstance();
        reasoner = ((OWLReasonerFactory) factory).createReasoner(ontology);
        List<String> queries = Files.readAllLines(Path.of(arguments[2]));
        output = Files.newBufferedWriter(Path.of(arguments[3]));
        if (queries.isEmpty()) classify(ontology);
        for (String query : queries) join(query.split("\t"), 2, Map.of());
        output.close();
        System.exit(0);
    }

    static void classify(OWLOntology ontology) throws Exception {
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        for (OWLClass sub : ontology.classesInSignature().toList()) {
            Stream<OWLClass> above = Stream.concat(
                    reasoner.getEquivalentClasses(sub).entities(),
                    reasoner.getSuperClasses(sub, true).entities());
            for (OWLClass sup : above.toList()) {
                output.write(sub.getIRI() + "\t" + sup.getIRI() + "\n");
            }
        }
    }

    static void join(String[] query, int next, Map<String, String> row) throws Exception {
        if (next == query.length) {
            output.write(query[0]);
            for (String variable : query[1].split(" ")) output.write("\t" + row.get(variable));
            output.write("\n");
            return;
        }
        String[] atom = query[next].split(" ");
        boolean backwards = atom[0].equals("related") && known(atom[1], row) == null;
        String open = atom[0].equals("instance") || backwards ? atom[1] : atom[3];
        Collection<String> found = lookUp(atom, known(atom[backwards ? 3 : 1], row), backwards);
        if (known(open, row) != null) {
            if (found.contains(known(open, row))) join(query, next + 1, row);
            return;
        }
        for (String value : found) {
            Map<String, String> longer = new HashMap<>(row);
            longer.put(open, value);
            join(query, next + 1, longer);
        }
    }

    static String known(String argument, Map<String, String> row) {
        return argument.startsWith("?") ? row.get(argument) : argument;
    }

    static Collection<String> lookUp(String[] atom, String from, boolean backwards) {
        IRI name = IRI.create(atom[2]);
        if (atom[0].equals("instance")) {
            return members.computeIfAbsent(
                    atom[2], key -> names(reasoner.getInstances(terms.getOWLClass(name), false)));
        }
        OWLNamedIndividual start = terms.getOWLNamedIndividual(IRI.create(from));
        if (atom[0].equals("value")) {
            return reasoner.getDataPropertyValues(start, terms.getOWLDataProperty(name)).stream()
                    .map(OWLLiteral::getLiteral).collect(Collectors.toSet());
        }
        OWLObjectProperty role = terms.getOWLObjectProperty(name);
        return names(
                reasoner.getObjectPropertyValues(start, backwards ? role.getInverseProperty() : role));
    }

    static Set<String> names(NodeSet<OWLNamedIndividual> individuals) {
        return individuals.entities()
                .map(individual -> individual.getIRI().toString()).collect(Collectors.toSet());
    }
}
