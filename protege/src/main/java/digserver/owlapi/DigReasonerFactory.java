package digserver.owlapi;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Objects;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.BufferingMode;
import org.semanticweb.owlapi.reasoner.OWLReasonerConfiguration;
import org.semanticweb.owlapi.reasoner.OWLReasonerFactory;
import org.semanticweb.owlapi.reasoner.SimpleConfiguration;

/** Makes reasoners that ask one digserver. Each has a knowledge base of its own there. */
public class DigReasonerFactory implements OWLReasonerFactory {
    /** Where {@code digserver serve} listens unless it is told otherwise. */
    public static final String DEFAULT_URL = "http://127.0.0.1:8080/";

    private final URI url;
    private final String token;

    /** For the environment's DIGSERVER_URL and DIGSERVER_TOKEN, if it has them. */
    public DigReasonerFactory() {
        this(Objects.requireNonNullElse(System.getenv("DIGSERVER_URL"), DEFAULT_URL),
                Objects.requireNonNullElse(System.getenv("DIGSERVER_TOKEN"), ""));
    }

    /** The token is empty for a server that needs none. */
    public DigReasonerFactory(String url, String token) {
        this.url = address(url.strip());
        this.token = token.strip();
    }

    private static URI address(String url) {
        try {
            URI parsed = new URI(url.contains("://") ? url : "http://" + url);
            if (parsed.getAuthority() != null && parsed.getScheme().matches("(?i)https?")) {
                return parsed;
            }
            throw new URISyntaxException(url, "It is not an HTTP address");
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException("Correct the server's address: '" + url
                    + "' is not like " + DEFAULT_URL + ".", e);
        }
    }

    Connection connect(long milliseconds) {
        return new Connection(url, token, milliseconds);
    }

    @Override
    public String getReasonerName() {
        return DigReasoner.NAME;
    }

    @Override
    public DigReasoner createReasoner(OWLOntology ontology) {
        return createReasoner(ontology, new SimpleConfiguration());
    }

    @Override
    public DigReasoner createReasoner(OWLOntology ontology, OWLReasonerConfiguration settings) {
        return new DigReasoner(this, ontology, settings, BufferingMode.BUFFERING);
    }

    @Override
    public DigReasoner createNonBufferingReasoner(OWLOntology ontology) {
        return createNonBufferingReasoner(ontology, new SimpleConfiguration());
    }

    @Override
    public DigReasoner createNonBufferingReasoner(
            OWLOntology ontology, OWLReasonerConfiguration settings) {
        return new DigReasoner(this, ontology, settings, BufferingMode.NON_BUFFERING);
    }
}
