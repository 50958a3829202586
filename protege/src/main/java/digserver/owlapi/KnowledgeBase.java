package digserver.owlapi;

import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLObject;
import org.semanticweb.owlapi.model.OWLRuntimeException;
import org.semanticweb.owlapi.reasoner.NullReasonerProgressMonitor;
import org.semanticweb.owlapi.reasoner.ReasonerProgressMonitor;
import org.semanticweb.owlapi.reasoner.TimeOutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The server's copy of a buffer's axioms. It is made, and brought up to date, when it is asked.
 *
 * <p>The server holds statements, not axioms. An axiom may say several, and two axioms may say the
 * same one, so the {@code meaning} ask is used to get back from statements to axioms.
 */
final class KnowledgeBase {
    private static final Logger LOG = LoggerFactory.getLogger(KnowledgeBase.class);
    private static final int UNKNOWN_KB = 203;
    private static final int RELEASE_MILLISECONDS = 5000;
    private static final int PROGRESS_STEP = 2000;
    private static final Pattern LINE = Pattern.compile(" at line (\\d+)");
    private static final Set<String> ENTITIES =
            Set.of("Class", "ObjectProperty", "DataProperty", "NamedIndividual");

    private final Connection connection;
    private final Buffer buffer;
    private final Consumer<RuntimeException> failures;
    private final OwlXml xml = new OwlXml();
    /** Stored knowledge bases outlive a program that forgets to dispose of its reasoner. */
    private final Thread releaseAtExit = new Thread(this::release, "digserver release");
    private Buffer.Difference unsent = new Buffer.Difference();
    /** The attribute that names the knowledge base, once there is one. */
    private volatile String address;
    private volatile boolean closed;

    KnowledgeBase(Connection connection, Buffer buffer, Consumer<RuntimeException> failures) {
        this.connection = connection;
        this.buffer = buffer;
        this.failures = failures;
        Runtime.getRuntime().addShutdownHook(releaseAtExit);
    }

    /** Takes in the buffer's changes, and says whether any made a difference. */
    synchronized boolean flush() {
        Buffer.Difference difference = buffer.flush();
        unsent.include(difference);
        return !difference.isEmpty();
    }

    String question(String tag, OWLObject... parts) {
        return xml.dig(tag, parts);
    }

    /** One question about each object. */
    List<String> questions(String tag, List<? extends OWLObject> objects) {
        return objects.stream().map(object -> question(tag, object)).collect(Collectors.toList());
    }

    Reply ask(String tag, OWLObject... parts) {
        return ask(List.of(question(tag, parts))).get(0);
    }

    List<Reply> ask(List<String> questions) {
        try {
            return recovering(kb -> ask(kb, questions), new NullReasonerProgressMonitor());
        } catch (DigException | TimeOutException e) {
            failures.accept(e);
            throw e;
        }
    }

    private List<Reply> ask(String kb, List<String> questions) {
        return questions.isEmpty() ? List.of() : connection.post("asks", kb, out -> {
            for (String question : questions) {
                out.write(question);
            }
        }).children;
    }

    void upload(ReasonerProgressMonitor monitor) {
        recovering(kb -> kb, monitor);
    }

    /** A server that was restarted may have lost the knowledge base. */
    private <T> T recovering(Function<String, T> work, ReasonerProgressMonitor monitor) {
        String kb = address;
        try {
            kb = updated(monitor);
            return work.apply(kb);
        } catch (DigException e) {
            if (e.getCode() != UNKNOWN_KB) {
                throw e;
            }
            forget(kb);
            return work.apply(updated(monitor));
        }
    }

    private synchronized void forget(String kb) {
        if (kb != null && kb.equals(address)) {
            address = null;
        }
    }

    private synchronized String updated(ReasonerProgressMonitor monitor) {
        if (closed) {
            throw new IllegalStateException("The reasoner has been disposed of.");
        }
        if (address == null) {
            address = created();
            unsent = new Buffer.Difference();
            unsent.added.addAll(buffer.axioms());
        }
        if (!unsent.isEmpty()) {
            List<OWLAxiom> added = new ArrayList<>(unsent.added);
            List<OWLAxiom> removed = new ArrayList<>(unsent.removed);
            // Another axiom may still say what a removed one said.
            List<Reply> withdrawn = new ArrayList<>();
            ask(address, questions("meaning", removed)).forEach(m -> withdrawn.addAll(m.children));
            suspects(withdrawn).stream().filter(a -> !unsent.added.contains(a)).forEach(added::add);
            tell(removed, added, monitor);
            unsent = new Buffer.Difference();
        }
        return address;
    }

    private String created() {
        Reply identifier = connection.post("getIdentifier", "");
        if (identifier.tree().noneMatch(element -> element.is("objectPropertyTaxonomy"))) {
            throw connection.unfit("Run the digserver that came with this plug-in, or a later one: "
                    + "the server at URL is another.", null);
        }
        Reply kb = connection.post("newKB", OwlXml.attribute("uniqueNames", "false")).first();
        return OwlXml.attribute("uri", kb.get("uri"));
    }

    private void tell(
            List<OWLAxiom> removed, List<OWLAxiom> added, ReasonerProgressMonitor monitor) {
        boolean known = false;
        try {
            connection.post("tells", address, out -> write(out, removed, added, monitor));
            known = true;
        } catch (DigException e) {
            known = e.getCode() != 0;
            throw known && e.getCode() != UNKNOWN_KB ? refusal(e, added) : e;
        } finally {
            if (!known) { // the change may or may not have been made
                release();
            }
        }
    }

    /** The added axioms begin on the third line, one to a line. */
    private void write(Writer out, List<OWLAxiom> removed, List<OWLAxiom> added,
            ReasonerProgressMonitor monitor) throws IOException {
        out.write(xml.dig("retract", removed.toArray(new OWLAxiom[0])) + "\n");
        for (int i = 0; i < added.size(); i++) {
            if (i % PROGRESS_STEP == 0) {
                monitor.reasonerTaskProgressChanged(i, added.size());
            }
            out.write(xml.of(added.get(i)));
            out.write('\n');
        }
        monitor.reasonerTaskBusy();
    }

    private static DigException refusal(DigException error, List<OWLAxiom> added) {
        Matcher line = LINE.matcher(error.getMessage());
        int place = line.find() ? Integer.parseInt(line.group(1)) - 3 : -1;
        if (place >= 0 && place < added.size()) {
            return new DigException(error.getCode(), "Correct or remove this axiom:\n"
                    + added.get(place).getAxiomWithoutAnnotations() + "\n" + line.replaceAll(""));
        }
        return new DigException(error.getCode(), "digserver has refused the ontology until this "
                + "is corrected:\n" + error.getMessage());
    }

    /** Includes every axiom that says one of the statements. */
    private Set<OWLAxiom> suspects(List<Reply> statements) {
        return statements.isEmpty()
                ? Set.of()
                : buffer.mentioning(
                        statements.stream().map(KnowledgeBase::names).collect(Collectors.toSet()));
    }

    private static List<IRI> names(Reply statement) {
        return statement.tree()
                .map(element -> element.get(ENTITIES.contains(element.tag) ? "IRI" : "name"))
                .filter(name -> name != null && !name.startsWith("_:"))
                .map(IRI::create)
                .filter(name -> !name.isReservedVocabulary())
                .collect(Collectors.toList());
    }

    /** The axioms behind the server's explanations of all that a claim says, or else null. */
    List<OWLAxiom> explain(OWLAxiom claim) {
        List<Reply> reasons = new ArrayList<>();
        for (Reply part : ask("meaning", claim).children) {
            Reply explanation = ask(List.of("<d:explain>" + part.first() + "</d:explain>")).get(0);
            if (explanation.is("false")) {
                return null;
            }
            reasons.addAll(explanation.children);
        }
        List<OWLAxiom> suspects = new ArrayList<>(suspects(reasons));
        List<Reply> meanings = ask(questions("meaning", suspects));
        Map<String, OWLAxiom> sources = new HashMap<>();
        for (int i = 0; i < suspects.size(); i++) {
            for (Reply statement : meanings.get(i).children) {
                sources.putIfAbsent(statement.children.toString(), suspects.get(i));
            }
        }
        Set<OWLAxiom> axioms = new LinkedHashSet<>();
        for (Reply reason : reasons) {
            OWLAxiom source = sources.get(reason.children.toString());
            if (source == null) {
                throw new DigException(0, "Ask again: the ontology no longer says "
                        + reason.get("manchester") + ".");
            }
            axioms.add(source);
        }
        return new ArrayList<>(axioms);
    }

    void close() {
        closed = true;
        connection.interrupt();
        try {
            Runtime.getRuntime().removeShutdownHook(releaseAtExit);
        } catch (IllegalStateException e) {
            LOG.debug("The program is exiting already", e);
        }
        synchronized (this) {
            release();
        }
    }

    private void release() {
        String kb = address;
        address = null;
        boolean interrupted = Thread.interrupted();
        try {
            if (kb != null) {
                connection.withLimit(RELEASE_MILLISECONDS).post("releaseKB", kb);
            }
        } catch (OWLRuntimeException e) {
            LOG.warn("The knowledge base with{} was not released: {}", kb, e.getMessage());
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
