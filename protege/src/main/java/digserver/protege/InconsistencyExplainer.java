package digserver.protege;

import java.awt.event.ComponentAdapter;
import java.awt.event.ComponentEvent;
import javax.swing.JDialog;
import javax.swing.JOptionPane;
import javax.swing.SwingUtilities;
import org.protege.editor.owl.OWLEditorKit;
import org.protege.editor.owl.ui.explanation.io.InconsistentOntologyPluginInstance;
import org.semanticweb.owlapi.model.OWLDataFactory;
import org.semanticweb.owlapi.model.OWLOntology;

/** Serves the dialog that Protégé opens for an inconsistent ontology. */
public final class InconsistencyExplainer implements InconsistentOntologyPluginInstance {
    private OWLEditorKit kit;

    @Override
    public void setup(OWLEditorKit editorKit) {
        kit = editorKit;
    }

    /** Protégé calls this from the thread that classifies. */
    @Override
    public void explain(OWLOntology ontology) {
        OWLDataFactory terms = ontology.getOWLOntologyManager().getOWLDataFactory();
        SwingUtilities.invokeLater(() -> {
            ExplanationPanel panel = new ExplanationPanel(
                    kit, terms.getOWLSubClassOfAxiom(terms.getOWLThing(), terms.getOWLNothing()));
            JDialog dialog = new JOptionPane(panel)
                    .createDialog(kit.getWorkspace(), "Why the ontology is inconsistent");
            dialog.addComponentListener(new ComponentAdapter() {
                @Override
                public void componentHidden(ComponentEvent event) {
                    panel.dispose();
                    dialog.dispose();
                }
            });
            dialog.setModal(false);
            dialog.setResizable(true);
            dialog.setVisible(true);
        });
    }

    @Override
    public void initialise() {
    }

    @Override
    public void dispose() {
    }
}
