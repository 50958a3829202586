package digserver.protege;

import digserver.owlapi.DigReasoner;
import org.protege.editor.owl.ui.explanation.ExplanationResult;
import org.protege.editor.owl.ui.explanation.ExplanationService;
import org.semanticweb.owlapi.model.OWLAxiom;

/** Serves the "?" buttons while digserver is the reasoner. */
public final class Explainer extends ExplanationService {
    @Override
    public boolean hasExplanation(OWLAxiom axiom) {
        return axiom.isLogicalAxiom() && getOWLModelManager().getReasoner() instanceof DigReasoner;
    }

    @Override
    public ExplanationResult explain(OWLAxiom axiom) {
        return new ExplanationPanel(getOWLEditorKit(), axiom);
    }

    @Override
    public void initialise() {
    }

    @Override
    public void dispose() {
    }
}
