import com.clarkparsia.pellet.owlapiv3.PelletReasoner;
import com.clarkparsia.pellet.owlapiv3.PelletReasonerFactory;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.StringDocumentSource;
import org.semanticweb.owlapi.model.OWLOntology;

/**
 * Answers probes with Pellet; oracle.py describes the exchange. Pellet only arbitrates, so each
 * test gets a reasoner of its own: slow, but free of Pellet's caches.
 */
public class PelletProbe {
    public static void main(String[] arguments) throws Exception {
        long limit = Long.parseLong(arguments[0]);
        BufferedReader input =
                new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = input.readLine()) != null; ) {
            try {
                System.out.println(answer(line.split("\t"), limit));
            } catch (Exception | StackOverflowError | AssertionError problem) {
                System.out.println("failed " + problem.toString().replaceAll("\\s+", " "));
            }
        }
    }

    static String answer(String[] fields, long limit) throws Exception {
        String unclosed = fields[0].substring(0, fields[0].lastIndexOf(')'));
        if (!consistent(fields[0], limit)) return "inconsistent";
        StringBuilder reply = new StringBuilder("consistent");
        for (int field = 1; field < fields.length; field++) {
            String[] words = fields[field].split(" ");
            reply.append(" :");
            for (int n = 1; n < words.length; n++) {
                String fact = "ClassAssertion(<" + words[0] + "> <" + words[n] + ">)";
                reply.append(consistent(unclosed + fact + ")", limit) ? '1' : '0');
            }
        }
        return reply.toString();
    }

    static boolean consistent(String text, long limit) throws Exception {
        OWLOntology ontology = OWLManager.createOWLOntologyManager().createOntology();
        new org.coode.owlapi.functionalparser.OWLFunctionalSyntaxOWLParser()
                .parse(new StringDocumentSource(text), ontology);
        PelletReasoner reasoner = PelletReasonerFactory.getInstance().createReasoner(ontology);
        reasoner.getKB().timers.mainTimer.restart();
        reasoner.getKB().setTimeout(limit);
        return reasoner.isConsistent();
    }
}
