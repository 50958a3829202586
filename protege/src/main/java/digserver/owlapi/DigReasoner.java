package digserver.owlapi;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.semanticweb.owlapi.model.AxiomType;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLClassExpression;
import org.semanticweb.owlapi.model.OWLDataFactory;
import org.semanticweb.owlapi.model.OWLDataProperty;
import org.semanticweb.owlapi.model.OWLDataPropertyExpression;
import org.semanticweb.owlapi.model.OWLEntity;
import org.semanticweb.owlapi.model.OWLLiteral;
import org.semanticweb.owlapi.model.OWLNamedIndividual;
import org.semanticweb.owlapi.model.OWLObject;
import org.semanticweb.owlapi.model.OWLObjectPropertyExpression;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyChange;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.reasoner.BufferingMode;
import org.semanticweb.owlapi.reasoner.FreshEntitiesException;
import org.semanticweb.owlapi.reasoner.FreshEntityPolicy;
import org.semanticweb.owlapi.reasoner.InconsistentOntologyException;
import org.semanticweb.owlapi.reasoner.IndividualNodeSetPolicy;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.Node;
import org.semanticweb.owlapi.reasoner.NodeSet;
import org.semanticweb.owlapi.reasoner.OWLReasoner;
import org.semanticweb.owlapi.reasoner.OWLReasonerConfiguration;
import org.semanticweb.owlapi.reasoner.ReasonerProgressMonitor;
import org.semanticweb.owlapi.reasoner.UnsupportedEntailmentTypeException;
import org.semanticweb.owlapi.reasoner.impl.DefaultNodeSet;
import org.semanticweb.owlapi.reasoner.impl.OWLClassNode;
import org.semanticweb.owlapi.reasoner.impl.OWLClassNodeSet;
import org.semanticweb.owlapi.reasoner.impl.OWLDataPropertyNode;
import org.semanticweb.owlapi.reasoner.impl.OWLDataPropertyNodeSet;
import org.semanticweb.owlapi.reasoner.impl.OWLNamedIndividualNode;
import org.semanticweb.owlapi.reasoner.impl.OWLNamedIndividualNodeSet;
import org.semanticweb.owlapi.reasoner.impl.OWLObjectPropertyNode;
import org.semanticweb.owlapi.reasoner.impl.OWLObjectPropertyNodeSet;
import org.semanticweb.owlapi.util.Version;

/**
 * An OWL API reasoner that asks digserver. It may be used from several threads.
 *
 * <p>Neither making it nor flushing it uses the network: the axioms are sent with the next
 * question, where that can be cancelled. Any question may throw a {@link DigException}.
 */
public class DigReasoner implements OWLReasoner {
    static final String NAME = "digserver";

    private final OWLOntology root;
    private final OWLOntologyManager manager;
    private final OWLDataFactory terms;
    private final OWLReasonerConfiguration configuration;
    private final BufferingMode mode;
    private final Connection connection;
    private final Buffer buffer;
    private final KnowledgeBase kb;
    private volatile Inferences inferences;

    protected DigReasoner(DigReasonerFactory server, OWLOntology root,
            OWLReasonerConfiguration configuration, BufferingMode mode) {
        this.root = root;
        this.configuration = configuration;
        this.mode = mode;
        manager = root.getOWLOntologyManager();
        terms = manager.getOWLDataFactory();
        connection = server.connect(configuration.getTimeOut());
        buffer = new Buffer(root);
        kb = new KnowledgeBase(connection, buffer, this::failed);
        manager.addOntologyChangeListener(buffer);
        kb.flush();
        inferences = new Inferences(kb, root, buffer);
    }

    /** Called before a question's failure is thrown, for an application that shows it. */
    protected void failed(RuntimeException failure) {
    }

    // Settings and changes

    @Override
    public String getReasonerName() {
        return NAME;
    }

    /** That of the plug-in's jar. */
    @Override
    public Version getReasonerVersion() {
        String version = DigReasoner.class.getPackage().getImplementationVersion();
        int[] parts = Arrays.stream((version == null ? "0.0.0" : version).split("\\."))
                .mapToInt(Integer::parseInt)
                .toArray();
        return new Version(parts[0], parts[1], parts[2], 0);
    }

    @Override
    public OWLOntology getRootOntology() {
        return root;
    }

    @Override
    public BufferingMode getBufferingMode() {
        return mode;
    }

    @Override
    public long getTimeOut() {
        return configuration.getTimeOut();
    }

    @Override
    public FreshEntityPolicy getFreshEntityPolicy() {
        return configuration.getFreshEntityPolicy();
    }

    @Override
    public IndividualNodeSetPolicy getIndividualNodeSetPolicy() {
        return configuration.getIndividualNodeSetPolicy();
    }

    @Override
    public synchronized void flush() {
        if (kb.flush()) {
            inferences = new Inferences(kb, root, buffer);
        }
    }

    @Override
    public List<OWLOntologyChange> getPendingChanges() {
        current();
        return buffer.pendingChanges();
    }

    @Override
    public Set<OWLAxiom> getPendingAxiomAdditions() {
        current();
        return buffer.pendingDifference().added;
    }

    @Override
    public Set<OWLAxiom> getPendingAxiomRemovals() {
        current();
        return buffer.pendingDifference().removed;
    }

    @Override
    public void interrupt() {
        connection.interrupt();
    }

    /** Releases the knowledge base on the server. */
    @Override
    public void dispose() {
        manager.removeOntologyChangeListener(buffer);
        kb.close();
    }

    private Inferences current() {
        if (mode == BufferingMode.NON_BUFFERING && buffer.hasPendingChanges()) {
            flush();
        }
        return inferences;
    }

    /** Where to find answers about these objects, if they may be asked about. */
    private Inferences about(OWLObject... objects) {
        Inferences known = current();
        if (!known.consistent.get()) {
            throw new InconsistentOntologyException();
        }
        if (getFreshEntityPolicy() == FreshEntityPolicy.DISALLOW) {
            List<OWLEntity> fresh = Arrays.stream(objects)
                    .flatMap(object -> object.getSignature().stream())
                    .filter(entity -> !entity.isBuiltIn() && !entity.isOWLDatatype())
                    .filter(entity -> !entity.isOWLAnnotationProperty())
                    .filter(entity -> !known.signature.get().contains(entity))
                    .collect(Collectors.toList());
            if (!fresh.isEmpty()) {
                throw new FreshEntitiesException(fresh);
            }
        }
        return known;
    }

    // Precomputing

    @Override
    public Set<InferenceType> getPrecomputableInferenceTypes() {
        Set<InferenceType> types = EnumSet.allOf(InferenceType.class);
        types.removeIf(type -> inferences.whole(type) == null);
        return types;
    }

    @Override
    public boolean isPrecomputed(InferenceType type) {
        Inferences.Lazy<?> whole = current().whole(type);
        return whole != null && whole.isKnown();
    }

    @Override
    public void precomputeInferences(InferenceType... types) {
        Set<InferenceType> wanted = getPrecomputableInferenceTypes();
        wanted.retainAll(Arrays.asList(types));
        ReasonerProgressMonitor monitor = configuration.getProgressMonitor();
        Inferences known = current();
        connection.interruptibly(() -> {
            task(monitor, "Sending the ontology", () -> kb.upload(monitor));
            task(monitor, "Checking consistency", this::about);
            for (InferenceType type : wanted) {
                task(monitor, "Computing the " + type, known.whole(type)::get);
            }
            return null;
        });
    }

    private static void task(ReasonerProgressMonitor monitor, String name, Runnable work) {
        monitor.reasonerTaskStarted(name);
        monitor.reasonerTaskBusy();
        try {
            work.run();
        } finally {
            monitor.reasonerTaskStopped();
        }
    }

    // Entailment

    @Override
    public boolean isConsistent() {
        return current().consistent.get();
    }

    @Override
    public boolean isSatisfiable(OWLClassExpression concept) {
        Inferences known = about(concept);
        return known.classes.isKnown() && !concept.isAnonymous()
                ? !known.classes.get().isBottom(concept.asOWLClass())
                : known.ask("satisfiable", concept).is("true");
    }

    @Override
    public boolean isEntailmentCheckingSupported(AxiomType<?> type) {
        return true;
    }

    @Override
    public boolean isEntailed(OWLAxiom axiom) {
        return isEntailed(Set.of(axiom));
    }

    @Override
    public boolean isEntailed(Set<? extends OWLAxiom> axioms) {
        about(axioms.toArray(new OWLObject[0]));
        List<OWLAxiom> failed = new ArrayList<>(axioms);
        failed.removeIf(axiom -> !axiom.isLogicalAxiom());
        new HashSet<>(entailed(failed, axiom -> axiom)).forEach(failed::remove);
        // To the server an anonymous individual is a name, but here it may stand for any other.
        if (!failed.isEmpty()
                && failed.stream().noneMatch(axiom -> axiom.getAnonymousIndividuals().isEmpty())) {
            throw new UnsupportedEntailmentTypeException(failed.get(0));
        }
        return failed.isEmpty();
    }

    /** The items whose claims follow. */
    private <T> List<T> entailed(List<T> items, Function<T, OWLAxiom> claim) {
        List<Reply> answers = kb.ask(items.stream()
                .map(item -> kb.question("entails", claim.apply(item)))
                .collect(Collectors.toList()));
        List<T> found = new ArrayList<>();
        for (int i = 0; i < items.size(); i++) {
            if (answers.get(i).is("true")) {
                found.add(items.get(i));
            }
        }
        return found;
    }

    /**
     * Axioms of the ontology that entail a logical axiom, in an order for reading; absent if it
     * does not follow. An inconsistency is explained by the axiom that Thing is under Nothing.
     * Interrupting the thread stops the search.
     */
    public Optional<List<OWLAxiom>> explain(OWLAxiom axiom) {
        current();
        return Optional.ofNullable(connection.interruptibly(() -> kb.explain(axiom)));
    }

    // Classes

    @Override
    public Node<OWLClass> getTopClassNode() {
        return getEquivalentClasses(terms.getOWLThing());
    }

    @Override
    public Node<OWLClass> getBottomClassNode() {
        return getEquivalentClasses(terms.getOWLNothing());
    }

    @Override
    public Node<OWLClass> getUnsatisfiableClasses() {
        return getBottomClassNode();
    }

    @Override
    public Node<OWLClass> getEquivalentClasses(OWLClassExpression concept) {
        Inferences known = about(concept);
        Set<OWLClass> found = new HashSet<>();
        if (concept.isAnonymous()) {
            known.groups("equivalents", concept).forEach(found::addAll);
        } else {
            found.addAll(known.classes.get().equivalents(concept.asOWLClass()));
        }
        return new OWLClassNode(found);
    }

    @Override
    public NodeSet<OWLClass> getSubClasses(OWLClassExpression concept, boolean direct) {
        return classes(concept.isAnonymous()
                ? about(concept).groups(direct ? "children" : "descendants", concept)
                : about(concept).classes.get().below(concept.asOWLClass(), direct));
    }

    @Override
    public NodeSet<OWLClass> getSuperClasses(OWLClassExpression concept, boolean direct) {
        return classes(concept.isAnonymous()
                ? about(concept).groups(direct ? "parents" : "ancestors", concept)
                : about(concept).classes.get().above(concept.asOWLClass(), direct));
    }

    @Override
    public NodeSet<OWLClass> getDisjointClasses(OWLClassExpression concept) {
        OWLClassExpression outside = concept.getObjectComplementOf();
        List<List<OWLClass>> found = new ArrayList<>(about(concept).groups("equivalents", outside));
        found.addAll(about().groups("descendants", outside));
        return classes(found);
    }

    /** The classes at or above an expression. */
    private NodeSet<OWLClass> holding(OWLClassExpression concept, boolean direct) {
        List<List<OWLClass>> found = new ArrayList<>(about(concept).groups("equivalents", concept));
        if (found.isEmpty() || !direct) {
            found.addAll(about().groups(direct ? "parents" : "ancestors", concept));
        }
        return classes(found);
    }

    // Object properties

    @Override
    public Node<OWLObjectPropertyExpression> getTopObjectPropertyNode() {
        return getEquivalentObjectProperties(terms.getOWLTopObjectProperty());
    }

    @Override
    public Node<OWLObjectPropertyExpression> getBottomObjectPropertyNode() {
        return getEquivalentObjectProperties(terms.getOWLBottomObjectProperty());
    }

    @Override
    public Node<OWLObjectPropertyExpression> getEquivalentObjectProperties(
            OWLObjectPropertyExpression role) {
        return new OWLObjectPropertyNode(
                new HashSet<>(about(role).roles.get().equivalents(simplified(role))));
    }

    @Override
    public Node<OWLObjectPropertyExpression> getInverseObjectProperties(
            OWLObjectPropertyExpression role) {
        return getEquivalentObjectProperties(role.getInverseProperty());
    }

    @Override
    public NodeSet<OWLObjectPropertyExpression> getSubObjectProperties(
            OWLObjectPropertyExpression role, boolean direct) {
        return roles(about(role).roles.get().below(simplified(role), direct));
    }

    @Override
    public NodeSet<OWLObjectPropertyExpression> getSuperObjectProperties(
            OWLObjectPropertyExpression role, boolean direct) {
        return roles(about(role).roles.get().above(simplified(role), direct));
    }

    @Override
    public NodeSet<OWLObjectPropertyExpression> getDisjointObjectProperties(
            OWLObjectPropertyExpression role) {
        // The OWL API cannot say that a property is disjoint with itself.
        return roles(entailed(about(role).roles.get().all(), group -> group.get(0).equals(role)
                ? terms.getOWLSubObjectPropertyOfAxiom(role, terms.getOWLBottomObjectProperty())
                : terms.getOWLDisjointObjectPropertiesAxiom(role, group.get(0))));
    }

    @Override
    public NodeSet<OWLClass> getObjectPropertyDomains(
            OWLObjectPropertyExpression role, boolean direct) {
        return holding(terms.getOWLObjectSomeValuesFrom(role, terms.getOWLThing()), direct);
    }

    @Override
    public NodeSet<OWLClass> getObjectPropertyRanges(
            OWLObjectPropertyExpression role, boolean direct) {
        return getObjectPropertyDomains(simplified(role.getInverseProperty()), direct);
    }

    /** The top and bottom properties are their own inverses. */
    private static OWLObjectPropertyExpression simplified(OWLObjectPropertyExpression role) {
        return role.getNamedProperty().isBuiltIn() ? role.getNamedProperty() : role;
    }

    // Data properties

    @Override
    public Node<OWLDataProperty> getTopDataPropertyNode() {
        return getEquivalentDataProperties(terms.getOWLTopDataProperty());
    }

    @Override
    public Node<OWLDataProperty> getBottomDataPropertyNode() {
        return getEquivalentDataProperties(terms.getOWLBottomDataProperty());
    }

    @Override
    public Node<OWLDataProperty> getEquivalentDataProperties(OWLDataProperty attribute) {
        return new OWLDataPropertyNode(
                new HashSet<>(about(attribute).attributes.get().equivalents(attribute)));
    }

    @Override
    public NodeSet<OWLDataProperty> getSubDataProperties(
            OWLDataProperty attribute, boolean direct) {
        return attributes(about(attribute).attributes.get().below(attribute, direct));
    }

    @Override
    public NodeSet<OWLDataProperty> getSuperDataProperties(
            OWLDataProperty attribute, boolean direct) {
        return attributes(about(attribute).attributes.get().above(attribute, direct));
    }

    @Override
    public NodeSet<OWLDataProperty> getDisjointDataProperties(OWLDataPropertyExpression attribute) {
        return attributes(entailed(about(attribute).attributes.get().all(), group -> {
            OWLDataPropertyExpression other = group.get(0);
            // OWL 2 DL allows the top property in no such axiom. It meets all but the empty ones.
            if (other.equals(attribute) || other.isTopEntity() || attribute.isTopEntity()) {
                OWLDataPropertyExpression lower = other.isTopEntity() ? attribute : other;
                return lower.isTopEntity()
                        ? terms.getOWLSubClassOfAxiom(terms.getOWLThing(), terms.getOWLNothing())
                        : terms.getOWLSubDataPropertyOfAxiom(
                                lower, terms.getOWLBottomDataProperty());
            }
            return terms.getOWLDisjointDataPropertiesAxiom(attribute, other);
        }));
    }

    @Override
    public NodeSet<OWLClass> getDataPropertyDomains(OWLDataProperty attribute, boolean direct) {
        return holding(attribute.isTopEntity()
                ? terms.getOWLThing()
                : terms.getOWLDataSomeValuesFrom(attribute, terms.getTopDatatype()), direct);
    }

    // Individuals

    @Override
    public NodeSet<OWLClass> getTypes(OWLNamedIndividual individual, boolean direct) {
        return classes(about(individual).types(individual, direct));
    }

    @Override
    public NodeSet<OWLNamedIndividual> getInstances(OWLClassExpression concept, boolean direct) {
        Inferences known = about(concept);
        Set<OWLNamedIndividual> found = new HashSet<>(known.instances(concept));
        if (direct && !found.isEmpty()) {
            for (Node<OWLClass> child : getSubClasses(concept, true)) {
                known.instances(child.getRepresentativeElement()).forEach(found::remove);
            }
        }
        return individuals(found);
    }

    @Override
    public NodeSet<OWLNamedIndividual> getObjectPropertyValues(
            OWLNamedIndividual individual, OWLObjectPropertyExpression role) {
        return individuals(about(individual, role).fillers(individual, simplified(role)));
    }

    @Override
    public Set<OWLLiteral> getDataPropertyValues(
            OWLNamedIndividual individual, OWLDataProperty attribute) {
        return about(individual, attribute).values(individual, attribute);
    }

    @Override
    public Node<OWLNamedIndividual> getSameIndividuals(OWLNamedIndividual individual) {
        return new OWLNamedIndividualNode(new HashSet<>(about(individual).sameAs(individual)));
    }

    @Override
    public NodeSet<OWLNamedIndividual> getDifferentIndividuals(OWLNamedIndividual individual) {
        return getInstances(terms.getOWLObjectOneOf(individual).getObjectComplementOf(), false);
    }

    // Nodes are made anew for each answer, since callers change them.

    private NodeSet<OWLNamedIndividual> individuals(Collection<OWLNamedIndividual> found) {
        boolean bySameAs = getIndividualNodeSetPolicy() == IndividualNodeSetPolicy.BY_SAME_AS;
        Inferences known = current();
        if (bySameAs) {
            known.whole(InferenceType.SAME_INDIVIDUAL).get();
        }
        return filled(new OWLNamedIndividualNodeSet(), found.stream()
                .map(individual -> bySameAs ? known.sameAs(individual) : List.of(individual))
                .collect(Collectors.toList()));
    }

    private static NodeSet<OWLClass> classes(List<List<OWLClass>> groups) {
        return filled(new OWLClassNodeSet(), groups);
    }

    private static NodeSet<OWLObjectPropertyExpression> roles(
            List<List<OWLObjectPropertyExpression>> groups) {
        return filled(new OWLObjectPropertyNodeSet(), groups);
    }

    private static NodeSet<OWLDataProperty> attributes(List<List<OWLDataProperty>> groups) {
        return filled(new OWLDataPropertyNodeSet(), groups);
    }

    private static <E extends OWLObject> NodeSet<E> filled(
            DefaultNodeSet<E> nodes, List<List<E>> groups) {
        groups.forEach(group -> nodes.addSameEntities(new HashSet<>(group)));
        return nodes;
    }
}
