import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.HermiT.model.Atom;
import org.semanticweb.HermiT.model.AtomicConcept;
import org.semanticweb.HermiT.model.Individual;
import org.semanticweb.HermiT.tableau.ReasoningTaskDescription;
import org.semanticweb.HermiT.tableau.Tableau;
import org.semanticweb.owlapi.model.OWLOntology;

/**
 * Answers probes with HermiT, whose tableau takes extra facts for one test, so that the ontology
 * is compiled only once. Its instance retrieval is not used, since that is known to miss answers.
 */
public final class HermitProbe extends Probe {
    private Tableau tableau;

    HermitProbe(String factoryName) throws ReflectiveOperationException {
        super(factoryName);
    }

    public static void main(String[] arguments) throws Exception {
        new HermitProbe(arguments[1]).serve(Long.parseLong(arguments[0]));
    }

    @Override
    void load(OWLOntology loaded) {
        tableau = ((Reasoner) reasonerOf(loaded)).getTableau();
    }

    @Override
    boolean possible(String concept, List<String> individuals) {
        Set<Atom> facts = individuals.stream()
                .map(name -> Atom.create(AtomicConcept.create(concept), Individual.create(name)))
                .collect(Collectors.toSet());
        return tableau.isSatisfiable(
                true, true, facts, null, null, null, null,
                ReasoningTaskDescription.isABoxSatisfiable());
    }
}
