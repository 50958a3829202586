package digserver.protege;

import digserver.owlapi.DigException;
import digserver.owlapi.DigReasoner;
import digserver.owlapi.DigReasonerFactory;
import java.awt.Frame;
import java.awt.KeyboardFocusManager;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.swing.JOptionPane;
import javax.swing.JTextArea;
import javax.swing.SwingUtilities;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.BufferingMode;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.OWLReasonerConfiguration;
import org.semanticweb.owlapi.reasoner.ReasonerInterruptedException;
import org.semanticweb.owlapi.reasoner.TimeOutException;
import org.slf4j.LoggerFactory;

/** Tells the user of failures, of which Protégé would say only "Internal reasoner error". */
final class InteractiveReasoner extends DigReasoner {
    private static final AtomicBoolean SHOWING = new AtomicBoolean();

    InteractiveReasoner(
            DigReasonerFactory server, OWLOntology ontology, OWLReasonerConfiguration settings) {
        super(server, ontology, settings, BufferingMode.BUFFERING);
    }

    /** After an interrupt, Protégé stops the reasoner and offers to start it again. */
    @Override
    public void precomputeInferences(InferenceType... types) {
        try {
            super.precomputeInferences(types);
        } catch (DigException | TimeOutException e) {
            show(e);
            throw new ReasonerInterruptedException(e);
        }
    }

    /** Work in the background shows its own failures. */
    @Override
    protected void failed(RuntimeException failure) {
        if (SwingUtilities.isEventDispatchThread()) {
            show(failure);
        }
    }

    private static void show(RuntimeException failure) {
        LoggerFactory.getLogger(InteractiveReasoner.class).warn(failure.getMessage());
        boolean refused = failure instanceof DigException && ((DigException) failure).getCode() > 0;
        String advice = refused ? "" : "\n\nThe settings are in Reasoner > Configure > digserver.";
        if (SHOWING.compareAndSet(false, true)) {
            SwingUtilities.invokeLater(() -> {
                JOptionPane.showMessageDialog(frame(), paragraph(failure.getMessage() + advice),
                        "digserver", JOptionPane.ERROR_MESSAGE);
                SHOWING.set(false);
            });
        }
    }

    /** Not the active window: that may be the progress dialog, which takes its own along. */
    private static Frame frame() {
        return JOptionPane.getFrameForComponent(
                KeyboardFocusManager.getCurrentKeyboardFocusManager().getActiveWindow());
    }

    /** Text that wraps and can be copied, and is never taken for HTML. */
    static JTextArea paragraph(String text) {
        JTextArea area = new JTextArea(text, 0, 50);
        area.setLineWrap(true);
        area.setWrapStyleWord(true);
        area.setEditable(false);
        area.setOpaque(false);
        area.setBorder(null);
        // With a size, it knows how many lines it needs.
        area.setSize(area.getPreferredSize().width, Short.MAX_VALUE);
        return area;
    }
}
