import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.HermiT.model.Atom;
import org.semanticweb.HermiT.model.AtomicConcept;
import org.semanticweb.HermiT.model.Individual;
import org.semanticweb.HermiT.tableau.ReasoningTaskDescription;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.reasoner.ReasonerInterruptedException;

/**
 * Answers probes with HermiT; oracle.py describes the exchange. Only the tableau's satisfiability
 * test is used, since HermiT's instance retrieval is known to miss answers.
 */
public class HermitProbe {
    public static void main(String[] arguments) throws Exception {
        long limit = Long.parseLong(arguments[0]);
        BufferedReader input =
                new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
        for (String line; (line = input.readLine()) != null; ) {
            String[] fields = line.split("\t");
            OWLOntology ontology = manager.createOntology();
            Future<?> alarm = null;
            try {
                new OWLFunctionalSyntaxOWLParser()
                        .parse(new StringDocumentSource(fields[0]), ontology);
                Configuration configuration = new Configuration();
                configuration.throwInconsistentOntologyException = false;
                Reasoner reasoner = new Reasoner(configuration, ontology);
                // An interrupt between two tests is forgotten, so the alarm repeats.
                alarm = clock.scheduleAtFixedRate(
                        reasoner::interrupt, limit, 2, TimeUnit.MILLISECONDS);
                System.out.println(answer(reasoner, fields));
            } catch (ReasonerInterruptedException stopped) {
                System.out.println("failed time limit");
            } catch (Exception | StackOverflowError | AssertionError problem) {
                System.out.println("failed " + problem.toString().replaceAll("\\s+", " "));
            } finally {
                if (alarm != null) alarm.cancel(false);
                manager.removeOntology(ontology);
            }
        }
        System.exit(0);
    }

    static String answer(Reasoner reasoner, String[] fields) {
        if (!possible(reasoner, Set.of())) return "inconsistent";
        StringBuilder reply = new StringBuilder("consistent");
        for (int field = 1; field < fields.length; field++) {
            String[] words = fields[field].split(" ");
            Atom[] atoms = new Atom[words.length - 1];
            Set<Atom> all = new HashSet<>();
            for (int n = 0; n < atoms.length; n++) {
                atoms[n] = Atom.create(
                        AtomicConcept.create(words[0]), Individual.create(words[n + 1]));
                all.add(atoms[n]);
            }
            // One model often serves the whole probe.
            boolean together = atoms.length > 2 && possible(reasoner, all);
            reply.append(" :");
            for (Atom atom : atoms) {
                reply.append(together || possible(reasoner, Set.of(atom)) ? '1' : '0');
            }
        }
        return reply.toString();
    }

    static boolean possible(Reasoner reasoner, Set<Atom> facts) {
        return reasoner.getTableau().isSatisfiable(
                true, true, facts, null, null, null, null,
                ReasoningTaskDescription.isABoxSatisfiable());
    }
}
