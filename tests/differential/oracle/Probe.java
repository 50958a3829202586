import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.functional.parser.OWLFunctionalSyntaxOWLParser;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLDataFactory;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.reasoner.OWLReasoner;
import org.semanticweb.owlapi.reasoner.OWLReasonerFactory;

/**
 * Answers probes with any OWL API reasoner: {@code Probe MILLISECONDS FACTORY}. The exchange is
 * described in peer.py. Each test gets a reasoner of its own: slow, but free of its caches.
 */
public class Probe {
    private static final int GRACE_MILLISECONDS = 1000;
    private static final int POLL_MILLISECONDS = 10;

    private final OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
    private final OWLReasonerFactory factory;
    private long workerId;
    private OWLOntology ontology;
    private volatile OWLReasoner reasoner;
    private volatile boolean late;

    Probe(String factoryName) throws ReflectiveOperationException {
        factory = (OWLReasonerFactory) Class.forName(factoryName).getConstructor().newInstance();
    }

    public static void main(String[] arguments) throws Exception {
        new Probe(arguments[1]).serve(Long.parseLong(arguments[0]));
    }

    /** Called once for each request, before its tests. */
    void load(OWLOntology loaded) {
        ontology = loaded;
    }

    /** Whether the ontology stays consistent with all these individuals in the concept. */
    boolean possible(String concept, List<String> individuals) {
        OWLDataFactory terms = manager.getOWLDataFactory();
        List<OWLAxiom> facts = individuals.stream()
                .<OWLAxiom>map(name -> terms.getOWLClassAssertionAxiom(
                        terms.getOWLClass(IRI.create(concept)),
                        terms.getOWLNamedIndividual(IRI.create(name))))
                .toList();
        ontology.addAxioms(facts);
        try {
            return reasonerOf(ontology).isConsistent();
        } finally {
            dispose();
            ontology.removeAxioms(facts);
        }
    }

    final OWLReasoner reasonerOf(OWLOntology input) {
        reasoner = factory.createReasoner(input);
        return reasoner;
    }

    final void serve(long limit) throws Exception {
        BufferedReader input =
                new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        ExecutorService worker = Executors.newSingleThreadExecutor();
        workerId = worker.submit(() -> Thread.currentThread().getId()).get();
        System.out.println("ready");
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] fields = line.split("\t");
            late = false;
            long deadline = milliseconds() + limit;
            System.out.println(await(worker.submit(() -> answer(fields)), deadline));
        }
        Runtime.getRuntime().halt(0);
    }

    /** The worker's CPU time, so that a busy machine causes no time-outs. */
    private long milliseconds() {
        return TimeUnit.NANOSECONDS.toMillis(
                ManagementFactory.getThreadMXBean().getThreadCpuTime(workerId));
    }

    private String await(Future<String> reply, long deadline) throws InterruptedException {
        while (true) {
            try {
                return reply.get(POLL_MILLISECONDS, TimeUnit.MILLISECONDS);
            } catch (ExecutionException problem) {
                String cause = problem.getCause().toString().replaceAll("\\s+", " ");
                return "failed " + (late ? "time limit" : cause);
            } catch (TimeoutException running) {
                // An interrupt between two tests is forgotten, and not every reasoner heeds one.
                if (milliseconds() > deadline + GRACE_MILLISECONDS) {
                    Runtime.getRuntime().halt(0);
                } else if (milliseconds() > deadline) {
                    interrupt();
                }
            }
        }
    }

    private synchronized void interrupt() {
        late = true;
        if (reasoner != null) {
            reasoner.interrupt();
        }
    }

    private synchronized void dispose() {
        if (reasoner != null) {
            reasoner.dispose();
            reasoner = null;
        }
    }

    private String answer(String[] fields) throws Exception {
        dispose();
        manager.clearOntologies();
        OWLOntology parsed = manager.createOntology();
        new OWLFunctionalSyntaxOWLParser().parse(
                new StringDocumentSource(fields[0]), parsed,
                manager.getOntologyLoaderConfiguration());
        load(parsed);
        if (!possible("", List.of())) {
            return "inconsistent";
        }
        StringBuilder reply = new StringBuilder("consistent");
        for (int field = 1; field < fields.length; field++) {
            List<String> words = List.of(fields[field].split(" "));
            List<String> individuals = words.subList(1, words.size());
            // One model often serves the whole probe.
            boolean together = individuals.size() > 2 && possible(words.get(0), individuals);
            reply.append(" :");
            for (String individual : individuals) {
                if (late) {
                    throw new TimeoutException();
                }
                reply.append(together || possible(words.get(0), List.of(individual)) ? '1' : '0');
            }
        }
        return reply.toString();
    }
}
