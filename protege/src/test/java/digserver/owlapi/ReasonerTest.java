package digserver.owlapi;

import static digserver.owlapi.Ontologies.TERMS;
import static digserver.owlapi.Ontologies.axiom;
import static digserver.owlapi.Ontologies.axioms;
import static digserver.owlapi.Ontologies.iri;
import static digserver.owlapi.Ontologies.named;
import static digserver.owlapi.Server.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.semanticweb.owlapi.model.AddImport;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLDataProperty;
import org.semanticweb.owlapi.model.OWLImportsDeclaration;
import org.semanticweb.owlapi.model.OWLNamedIndividual;
import org.semanticweb.owlapi.model.OWLObjectProperty;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyCreationException;
import org.semanticweb.owlapi.model.OWLOntologyManager;
import org.semanticweb.owlapi.model.RemoveImport;
import org.semanticweb.owlapi.reasoner.FreshEntitiesException;
import org.semanticweb.owlapi.reasoner.FreshEntityPolicy;
import org.semanticweb.owlapi.reasoner.InconsistentOntologyException;
import org.semanticweb.owlapi.reasoner.IndividualNodeSetPolicy;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.reasoner.NullReasonerProgressMonitor;
import org.semanticweb.owlapi.reasoner.OWLReasoner;
import org.semanticweb.owlapi.reasoner.ReasonerInterruptedException;
import org.semanticweb.owlapi.reasoner.SimpleConfiguration;
import org.semanticweb.owlapi.reasoner.TimeOutException;
import org.semanticweb.owlapi.reasoner.UnsupportedEntailmentTypeException;

/** What HermiT is no model for: the traffic with the server, its failures, and explanations. */
@Timeout(120)
class ReasonerTest {
    private static final String A_B = "SubClassOf(:A :B)";
    private static final String B_C = "SubClassOf(:B :C)";
    private static final String A_C = "SubClassOf(:A :C)";
    private static Server server;

    @BeforeAll
    static void start() throws IOException {
        server = new Server("secret");
    }

    @AfterAll
    static void stop() throws IOException {
        server.close();
    }

    private static DigReasoner reasoner(String... axioms) {
        return server.factory().createReasoner(Ontologies.of(axioms));
    }

    private static void add(OWLReasoner reasoner, String... axioms) {
        OWLOntology root = reasoner.getRootOntology();
        root.getOWLOntologyManager().addAxioms(root, axioms(axioms));
    }

    private static void remove(OWLReasoner reasoner, String... axioms) {
        OWLOntology root = reasoner.getRootOntology();
        root.getOWLOntologyManager().removeAxioms(root, axioms(axioms));
    }

    private static void fails(String start, Executable work) {
        String message = assertThrows(DigException.class, work).getMessage();
        assertTrue(message.startsWith(start), message);
    }

    @Test
    void onlyTheChangedAxiomsAreSent() throws Exception {
        DigReasoner reasoner = reasoner(A_B, B_C, "SubClassOf(:C :D)", "SubClassOf(:D :E)");
        assertTrue(reasoner.isEntailed(axiom(A_C)));
        add(reasoner, "AnnotationAssertion(rdfs:label :A \"a\")");
        assertEquals(List.of(), reasoner.getPendingChanges());

        remove(reasoner, B_C, "SubClassOf(:C :D)");
        add(reasoner, "SubClassOf(:C :D)", "SubClassOf(:X :A)", "SubClassOf(:Y :A)");
        assertEquals(5, reasoner.getPendingChanges().size());
        assertEquals(axioms(B_C), reasoner.getPendingAxiomRemovals());
        assertEquals(axioms("SubClassOf(:X :A)", "SubClassOf(:Y :A)"),
                reasoner.getPendingAxiomAdditions());
        assertTrue(reasoner.isEntailed(axiom(A_C)));

        int before = server.logged(" 2 told, 1 retracted").size();
        reasoner.flush();
        assertFalse(reasoner.isEntailed(axiom(A_C)));
        eventually("the tell", () -> server.logged(" 2 told, 1 retracted").size() == before + 1);
    }

    /** To the server, the second axiom says a part of what the first one says. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', value = {
        "SubClassOf(Annotation(rdfs:comment \"c\") :A :B) | SubClassOf(:A :B)",
        "EquivalentClasses(:A :B :C) | EquivalentClasses(:A :B)",
        "DisjointUnion(:A :B :C) | DisjointClasses(:B :C)",
        "EquivalentDataProperties(:p :q) | SubDataPropertyOf(:p :q)",
        "ObjectPropertyAssertion(ObjectInverseOf(:r) :b :a) | ObjectPropertyAssertion(:r :a :b)",
        "SubObjectPropertyOf(ObjectPropertyChain(:r :r) :r) | TransitiveObjectProperty(:r)",
        "DataPropertyAssertion(:p :a \"1\"^^xsd:int)"
                + " | DataPropertyAssertion(:p :a \"1\"^^xsd:long)",
    })
    void removingAnAxiomKeepsWhatAnotherSays(String first, String second) {
        DigReasoner reasoner = reasoner(first, second);
        assertTrue(reasoner.isConsistent());
        remove(reasoner, first);
        reasoner.flush();
        assertTrue(reasoner.isEntailed(axiom(second)));
        remove(reasoner, second);
        reasoner.flush();
        assertFalse(reasoner.isEntailed(axiom(second)));
    }

    @Test
    void importsAreFollowed() throws OWLOntologyCreationException {
        OWLOntology root = Ontologies.of(A_B);
        OWLOntologyManager manager = root.getOWLOntologyManager();
        OWLOntology other = manager.createOntology(axioms(B_C), iri("other"));
        OWLImportsDeclaration link = TERMS.getOWLImportsDeclaration(iri("other"));
        DigReasoner reasoner = server.factory().createNonBufferingReasoner(root);
        assertFalse(reasoner.isEntailed(axiom(A_C)));
        manager.applyChange(new AddImport(root, link));
        assertTrue(reasoner.isEntailed(axiom(A_C)));
        manager.addAxiom(other, axiom(A_B));
        remove(reasoner, A_B);
        assertEquals(List.of(), reasoner.getPendingChanges());
        assertTrue(reasoner.isEntailed(axiom(A_C)));
        manager.applyChange(new RemoveImport(root, link));
        assertFalse(reasoner.isEntailed(axiom(A_B)));
    }

    @Test
    void precomputedAnswersNeedNoServerAndARestartedOneIsFilledAgain() throws IOException {
        DigReasoner reasoner =
                reasoner(A_B, B_C, "ClassAssertion(:A :a)", "ObjectPropertyAssertion(:r :a :b)");
        OWLNamedIndividual a = TERMS.getOWLNamedIndividual(iri("a"));
        OWLObjectProperty r = TERMS.getOWLObjectProperty(iri("r"));
        assertFalse(reasoner.isPrecomputed(InferenceType.CLASS_HIERARCHY));
        reasoner.precomputeInferences(InferenceType.values());
        for (InferenceType type : InferenceType.values()) {
            assertEquals(reasoner.getPrecomputableInferenceTypes().contains(type),
                    reasoner.isPrecomputed(type));
        }
        server.stop();
        try {
            assertTrue(reasoner.isSatisfiable(named("A")));
            reasoner.getEquivalentClasses(named("B")).getEntities().clear();
            assertEquals(Set.of(named("B")),
                    reasoner.getSuperClasses(named("A"), true).getFlattened());
            assertEquals(Set.of(named("A")), reasoner.getTypes(a, true).getFlattened());
            assertEquals(Set.of(a), reasoner.getInstances(named("C"), false).getFlattened());
            assertEquals(Set.of(a), reasoner.getSameIndividuals(a).getEntities());
            assertEquals(1, reasoner.getObjectPropertyValues(a, r).getNodes().size());
            assertTrue(reasoner.getSuperObjectProperties(r, true).isTopSingleton());
            fails("Start the server", () -> reasoner.isEntailed(axiom(A_C)));
        } finally {
            server.start();
        }
        assertTrue(reasoner.isEntailed(axiom(A_C)));

        server.stop();
        server.start();
        remove(reasoner, B_C);
        reasoner.flush();
        assertFalse(reasoner.isEntailed(axiom(A_C)));
        assertTrue(reasoner.isEntailed(axiom(A_B)));
    }

    @Test
    void disposingReleasesTheKnowledgeBase() throws Exception {
        int before = server.knowledgeBases();
        DigReasoner reasoner = reasoner(A_B);
        assertEquals("digserver", reasoner.getReasonerName());
        assertTrue(reasoner.isConsistent());
        assertEquals(before + 1, server.knowledgeBases());
        reasoner.dispose();
        assertEquals(before, server.knowledgeBases());
        assertThrows(IllegalStateException.class, () -> reasoner.isEntailed(axiom(A_B)));
    }

    @Test
    void anInterruptStopsTheServer() throws Exception {
        List<String> tasks = new ArrayList<>();
        CompletableFuture<Void> classifying = new CompletableFuture<>();
        DigReasoner reasoner = server.factory().createReasoner(
                Ontologies.of(Ontologies.pigeonhole()),
                new SimpleConfiguration(new NullReasonerProgressMonitor() {
                    private static final long serialVersionUID = 1L;

                    @Override
                    public void reasonerTaskStarted(String task) {
                        tasks.add(task);
                        if (task.contains("hierarchy")) {
                            classifying.complete(null);
                        }
                    }

                    @Override
                    public void reasonerTaskStopped() {
                        tasks.add("stopped");
                    }
                }));
        CompletableFuture<Void> work = CompletableFuture.runAsync(
                () -> reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY));
        classifying.get();
        eventually("the search", server::isWorking);
        reasoner.interrupt();
        assertInstanceOf(ReasonerInterruptedException.class,
                assertThrows(ExecutionException.class, work::get).getCause());
        assertEquals(List.of("Sending the ontology", "stopped", "Checking consistency", "stopped",
                "Computing the class hierarchy", "stopped"), tasks);

        // A change waits for the asks that are running.
        reasoner.interrupt();
        add(reasoner, A_B);
        reasoner.flush();
        assertTrue(reasoner.isEntailed(axiom(A_B)));
    }

    @Test
    void theTimeLimitStopsTheServer() {
        DigReasoner reasoner = server.factory().createReasoner(
                Ontologies.of(Ontologies.pigeonhole()), new SimpleConfiguration(3000));
        assertEquals(3000, reasoner.getTimeOut());
        assertThrows(TimeOutException.class, () -> reasoner.isSatisfiable(named("Hard")));
        add(reasoner, A_B);
        reasoner.flush();
        assertTrue(reasoner.isEntailed(axiom(A_B)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', value = {
        "DataPropertyAssertion(:p :a \"many\"^^xsd:decimal) | Correct or remove this axiom",
        "FunctionalObjectProperty(:r) | digserver has refused the ontology",
    })
    void aRefusalLastsUntilItsCauseIsRemoved(String bad, String message) {
        DigReasoner reasoner = reasoner(A_B, "TransitiveObjectProperty(:r)");
        assertTrue(reasoner.isConsistent());
        add(reasoner, B_C, bad);
        reasoner.flush();
        fails(message, reasoner::isConsistent);
        fails(message, reasoner::getTopClassNode);
        remove(reasoner, bad);
        reasoner.flush();
        assertTrue(reasoner.isEntailed(axiom(A_C)));
    }

    @Test
    void aWrongTokenIsNamed() {
        OWLOntology ontology = Ontologies.of(A_B);
        fails("Give the reasoner the server's token",
                new DigReasonerFactory(server.url(), "").createReasoner(ontology)::isConsistent);
        fails("Correct the token",
                new DigReasonerFactory(server.url(), "x").createReasoner(ontology)::isConsistent);
    }

    @ParameterizedTest
    @CsvSource({
        "404, Not found, Correct the server's address",
        "200, Hello, Correct the server's address",
        "200, <identifier name='other'/>, Run the digserver that came with",
    })
    void anotherServerIsNamed(int status, String body, String message) throws IOException {
        HttpServer other = HttpServer.create(
                new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
        other.createContext("/", exchange -> {
            exchange.getRequestBody().readAllBytes();
            exchange.sendResponseHeaders(status, 0);
            exchange.getResponseBody().write(body.getBytes(StandardCharsets.UTF_8));
            exchange.close();
        });
        other.start();
        try {
            fails(message, new DigReasonerFactory("127.0.0.1:" + other.getAddress().getPort(), "")
                    .createReasoner(Ontologies.of(A_B))::isConsistent);
        } finally {
            other.stop(0);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "file:///x", "http://", "two words"})
    void anAddressMustBeOne(String url) {
        assertThrows(IllegalArgumentException.class, () -> new DigReasonerFactory(url, ""));
    }

    @Test
    void explanationsAreTheOntologysOwnAxioms() {
        String[] reasons = {
            "SubClassOf(Annotation(rdfs:comment \"why\") :A DataHasValue(:p \"1\"^^xsd:int))",
            "EquivalentDataProperties(:o :p :q)",
            "EquivalentClasses(:B :C DataSomeValuesFrom(:q xsd:decimal))",
            "ObjectPropertyAssertion(ObjectInverseOf(:r) :b :a)",
            "DLSafeRule(Body(ObjectPropertyAtom(:r Variable(:x) Variable(:y)))"
                    + " Head(ClassAtom(:A Variable(:x))))",
        };
        DigReasoner reasoner = reasoner(String.join(" ", reasons), "SubClassOf(:A :Z)",
                "SubClassOf(:Z ObjectUnionOf(:A :C :Y))");
        OWLAxiom claim = axiom("ClassAssertion(:C :a)");
        assertEquals(axioms(reasons), Set.copyOf(reasoner.explain(claim).orElseThrow()));
        assertEquals(Optional.of(List.of(axiom(reasons[1]))),
                reasoner.explain(axiom("EquivalentDataProperties(:p :q)")));
        assertEquals(Optional.of(List.of()), reasoner.explain(axiom("SubClassOf(:A owl:Thing)")));
        assertEquals(Optional.empty(), reasoner.explain(axiom("SubClassOf(:C :A)")));

        remove(reasoner, reasons); // but not flushed
        assertEquals(axioms(reasons), Set.copyOf(reasoner.explain(claim).orElseThrow()));
    }

    @Test
    void anInconsistencyIsExplainedAndMended() {
        String[] reasons = {"ClassAssertion(:A :a)", A_B, "DisjointClasses(:A :B)"};
        DigReasoner reasoner = reasoner(String.join(" ", reasons), B_C);
        assertFalse(reasoner.isConsistent());
        assertThrows(InconsistentOntologyException.class, reasoner::precomputeInferences);
        assertThrows(InconsistentOntologyException.class, reasoner::getUnsatisfiableClasses);
        assertEquals(axioms(reasons), Set.copyOf(
                reasoner.explain(axiom("SubClassOf(owl:Thing owl:Nothing)")).orElseThrow()));
        remove(reasoner, A_B);
        reasoner.flush();
        assertTrue(reasoner.isConsistent());
    }

    @Test
    void theTopAndBottomPropertiesHaveTheirMeaning() {
        DigReasoner reasoner = reasoner("SubObjectPropertyOf(owl:topObjectProperty :all)",
                "ObjectPropertyDomain(:none owl:Nothing)", "ObjectPropertyAssertion(:r :a :b)",
                "DataPropertyRange(:void DataComplementOf(rdfs:Literal))",
                "SubDataPropertyOf(:p owl:topDataProperty)");
        OWLObjectProperty top = TERMS.getOWLTopObjectProperty();
        OWLObjectProperty bottom = TERMS.getOWLBottomObjectProperty();
        assertEquals(Set.of(top, role("all"), role("all").getInverseProperty()),
                reasoner.getInverseObjectProperties(top).getEntities());
        assertEquals(Set.of(bottom, role("none"), role("none").getInverseProperty()),
                reasoner.getDisjointObjectProperties(top).getFlattened());
        assertEquals(8, reasoner.getDisjointObjectProperties(bottom).getFlattened().size());
        assertEquals(Set.of(role("r"), role("r").getInverseProperty()),
                reasoner.getSubObjectProperties(top, true).getFlattened());
        assertTrue(reasoner.getObjectPropertyRanges(bottom, true).isBottomSingleton());
        OWLNamedIndividual b = TERMS.getOWLNamedIndividual(iri("b"));
        assertEquals(2, reasoner.getObjectPropertyValues(b, top).getNodes().size());

        OWLDataProperty highest = TERMS.getOWLTopDataProperty();
        assertEquals(Set.of(TERMS.getOWLDataProperty(iri("p"))),
                reasoner.getSubDataProperties(highest, true).getFlattened());
        assertEquals(
                Set.of(TERMS.getOWLBottomDataProperty(), TERMS.getOWLDataProperty(iri("void"))),
                reasoner.getDisjointDataProperties(highest).getFlattened());
        assertTrue(reasoner.getDataPropertyDomains(highest, false).isTopSingleton());
        assertThrows(DigException.class, () -> reasoner.getDataPropertyValues(b, highest));
    }

    private static OWLObjectProperty role(String name) {
        return TERMS.getOWLObjectProperty(iri(name));
    }

    @Test
    void thePoliciesAreFollowed() {
        DigReasoner reasoner = server.factory().createReasoner(
                Ontologies.of("ClassAssertion(:A :a)", "SameIndividual(:a :b)"),
                new SimpleConfiguration(new NullReasonerProgressMonitor(),
                        FreshEntityPolicy.DISALLOW, Long.MAX_VALUE,
                        IndividualNodeSetPolicy.BY_SAME_AS));
        assertTrue(reasoner.getInstances(named("A"), false).isSingleton());
        assertEquals(2, reasoner.getInstances(TERMS.getOWLThing(), false).getFlattened().size());
        add(reasoner, A_B);
        assertThrows(FreshEntitiesException.class, () -> reasoner.isSatisfiable(named("B")));
        reasoner.flush();
        assertTrue(reasoner.isSatisfiable(named("B")));
    }

    @Test
    void aClaimAboutSomebodyIsNeverWronglyDenied() {
        DigReasoner reasoner = reasoner("ClassAssertion(:A :a)");
        assertThrows(UnsupportedEntailmentTypeException.class,
                () -> reasoner.isEntailed(axiom("ClassAssertion(:A _:somebody)")));
    }
}
