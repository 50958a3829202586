package digserver.protege;

import digserver.owlapi.DigReasoner;
import java.awt.BorderLayout;
import java.awt.Dimension;
import java.awt.event.MouseAdapter;
import java.awt.event.MouseEvent;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import javax.swing.JList;
import javax.swing.JProgressBar;
import javax.swing.JScrollPane;
import javax.swing.JTextArea;
import javax.swing.SwingWorker;
import org.protege.editor.owl.OWLEditorKit;
import org.protege.editor.owl.ui.explanation.ExplanationResult;
import org.protege.editor.owl.ui.renderer.OWLCellRenderer;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLEntity;
import org.semanticweb.owlapi.model.OWLObject;
import org.semanticweb.owlapi.reasoner.OWLReasoner;
import org.semanticweb.owlapi.util.AxiomSubjectProvider;

/** One explanation, which is fetched in the background. Closing it stops the search. */
final class ExplanationPanel extends ExplanationResult {
    private static final long serialVersionUID = 1L;

    private final transient OWLEditorKit kit;
    private final transient SwingWorker<Optional<List<OWLAxiom>>, Void> search;
    private final JTextArea heading = InteractiveReasoner.paragraph("Looking for the reasons...");
    private final JProgressBar progress = new JProgressBar();
    private final JList<OWLAxiom> reasons = new JList<>() {
        private static final long serialVersionUID = 1L;

        /** So that a long axiom wraps. */
        @Override
        public boolean getScrollableTracksViewportWidth() {
            return true;
        }
    };

    ExplanationPanel(OWLEditorKit kit, OWLAxiom claim) {
        this.kit = kit;
        OWLCellRenderer renderer = new OWLCellRenderer(kit);
        renderer.setHighlightKeywords(true);
        reasons.setCellRenderer((list, axiom, index, selected, focused) ->
                renderer.getListCellRendererComponent(list, axiom, index, selected, focused));
        reasons.addMouseListener(new MouseAdapter() {
            @Override
            public void mouseClicked(MouseEvent event) {
                if (event.getClickCount() == 2 && !reasons.isSelectionEmpty()) {
                    reveal(reasons.getSelectedValue());
                }
            }
        });
        progress.setIndeterminate(true);
        setLayout(new BorderLayout(0, 8));
        setPreferredSize(new Dimension(640, 240));
        add(heading, BorderLayout.NORTH);
        add(new JScrollPane(reasons), BorderLayout.CENTER);
        add(progress, BorderLayout.SOUTH);

        OWLReasoner reasoner = kit.getOWLModelManager().getReasoner();
        search = new SwingWorker<>() {
            @Override
            protected Optional<List<OWLAxiom>> doInBackground() {
                if (reasoner instanceof DigReasoner) {
                    return ((DigReasoner) reasoner).explain(claim);
                }
                throw new IllegalStateException("Start digserver from the Reasoner menu first.");
            }

            @Override
            protected void done() {
                if (!isCancelled()) {
                    showResult();
                }
            }
        };
        search.execute();
    }

    private void showResult() {
        progress.setVisible(false);
        try {
            Optional<List<OWLAxiom>> found = search.get();
            reasons.setListData(found.orElse(List.of()).toArray(new OWLAxiom[0]));
            heading.setText(found
                    .map(axioms -> axioms.isEmpty()
                            ? "This holds in every ontology."
                            : "This follows from these axioms. Double-click one to go to it.")
                    .orElse("This does not follow from the ontology as it was last synchronized."));
        } catch (ExecutionException e) {
            heading.setText(e.getCause().getMessage());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void reveal(OWLAxiom axiom) {
        OWLObject subject = new AxiomSubjectProvider().getSubject(axiom);
        if (subject instanceof OWLEntity) {
            kit.getOWLWorkspace().getOWLSelectionModel().setSelectedEntity((OWLEntity) subject);
            kit.getOWLWorkspace().displayOWLEntity((OWLEntity) subject);
        }
    }

    @Override
    public void dispose() {
        search.cancel(true);
    }
}
