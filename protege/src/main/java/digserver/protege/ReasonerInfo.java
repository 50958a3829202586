package digserver.protege;

import digserver.owlapi.DigReasoner;
import digserver.owlapi.DigReasonerFactory;
import java.util.concurrent.TimeUnit;
import org.protege.editor.owl.model.inference.AbstractProtegeOWLReasonerInfo;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.BufferingMode;
import org.semanticweb.owlapi.reasoner.OWLReasonerConfiguration;
import org.semanticweb.owlapi.reasoner.OWLReasonerFactory;
import org.semanticweb.owlapi.reasoner.ReasonerProgressMonitor;
import org.semanticweb.owlapi.reasoner.SimpleConfiguration;

/** The entry in the Reasoner menu. */
public final class ReasonerInfo extends AbstractProtegeOWLReasonerInfo {
    /** Protégé asks for it all the time, so it reads the preferences only to make a reasoner. */
    private final OWLReasonerFactory factory =
            new DigReasonerFactory(DigReasonerFactory.DEFAULT_URL, "") {
                @Override
                public DigReasoner createReasoner(
                        OWLOntology ontology, OWLReasonerConfiguration configuration) {
                    Settings settings = new Settings();
                    DigReasonerFactory server =
                            new DigReasonerFactory(settings.url(), settings.token());
                    return new InteractiveReasoner(server, ontology, configuration);
                }
            };

    @Override
    public OWLReasonerFactory getReasonerFactory() {
        return factory;
    }

    @Override
    public BufferingMode getRecommendedBuffering() {
        return BufferingMode.BUFFERING;
    }

    @Override
    public OWLReasonerConfiguration getConfiguration(ReasonerProgressMonitor monitor) {
        int seconds = new Settings().seconds();
        return new SimpleConfiguration(
                monitor, seconds == 0 ? Long.MAX_VALUE : TimeUnit.SECONDS.toMillis(seconds));
    }
}
