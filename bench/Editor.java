import java.io.BufferedWriter;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.AxiomType;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLDataFactory;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.model.OWLSubClassOfAxiom;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.OWLReasoner;
import org.semanticweb.owlapi.reasoner.OWLReasonerFactory;

/**
 * Uses an OWL API 4 reasoner as an editor does: {@code Editor FACTORY ONTOLOGY OUTPUT EDITS STEP}.
 *
 * <p>It classifies, and then makes the edits, synchronising after every STEP of them. Edits take
 * turns to remove a subclass axiom and to add a class. The seconds of each classification are
 * printed, and the first and last hierarchies go to OUTPUT, as pairs of a class and a parent.
 */
public class Editor {
    static OWLOntology ontology;
    static OWLReasoner reasoner;

    public static void main(String[] arguments) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        OWLDataFactory terms = manager.getOWLDataFactory();
        ontology = manager.loadOntologyFromOntologyDocument(new File(arguments[1]));
        List<OWLSubClassOfAxiom> axioms =
                new ArrayList<>(new TreeSet<>(ontology.getAxioms(AxiomType.SUBCLASS_OF)));
        Object factory = Class.forName(arguments[0]).getConstructor().newInstance();
        BufferedWriter output = Files.newBufferedWriter(Path.of(arguments[2]));

        classify(() -> reasoner = ((OWLReasonerFactory) factory).createReasoner(ontology));
        write("first", output);
        Random random = new Random(1);
        for (int edit = 1; edit <= Integer.parseInt(arguments[3]); edit++) {
            OWLSubClassOfAxiom axiom = axioms.remove(random.nextInt(axioms.size()));
            if (edit % 2 == 1) {
                manager.removeAxiom(ontology, axiom);
            } else {
                OWLClass added = terms.getOWLClass(IRI.create("urn:added:" + edit));
                manager.addAxiom(ontology, terms.getOWLSubClassOfAxiom(added, axiom.getSubClass()));
            }
            if (edit % Integer.parseInt(arguments[4]) == 0) classify(reasoner::flush);
        }
        write("last", output);
        output.close();
        System.exit(0);
    }

    static void classify(Runnable preparation) {
        long began = System.nanoTime();
        preparation.run();
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        System.out.println((System.nanoTime() - began) / 1e9);
    }

    static void write(String label, BufferedWriter output) throws Exception {
        for (OWLClass sub : ontology.getClassesInSignature()) {
            Set<OWLClass> above = new HashSet<>(reasoner.getEquivalentClasses(sub).getEntities());
            above.addAll(reasoner.getSuperClasses(sub, true).getFlattened());
            for (OWLClass sup : above) {
                output.write(label + "\t" + sub.getIRI() + "\t" + sup.getIRI() + "\n");
            }
        }
    }
}
