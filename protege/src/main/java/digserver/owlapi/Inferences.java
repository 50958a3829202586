package digserver.owlapi;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLClassExpression;
import org.semanticweb.owlapi.model.OWLDataFactory;
import org.semanticweb.owlapi.model.OWLDataProperty;
import org.semanticweb.owlapi.model.OWLEntity;
import org.semanticweb.owlapi.model.OWLLiteral;
import org.semanticweb.owlapi.model.OWLNamedIndividual;
import org.semanticweb.owlapi.model.OWLObject;
import org.semanticweb.owlapi.model.OWLObjectProperty;
import org.semanticweb.owlapi.model.OWLObjectPropertyExpression;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.parameters.Imports;
import org.semanticweb.owlapi.reasoner.InferenceType;
import org.semanticweb.owlapi.vocab.OWL2Datatype;

/**
 * The server's answers about one version of the ontology, each fetched once.
 *
 * <p>A hierarchy always comes whole. Answers about individuals come whole if they are precomputed,
 * and otherwise as they are needed, since the data may be large.
 */
final class Inferences {
    private static final int RECENT_ANSWERS = 1000;

    /** A value that is fetched on first use. */
    static final class Lazy<T> {
        private final Supplier<T> source;
        private volatile T value;

        Lazy(Supplier<T> source) {
            this.source = source;
        }

        T get() {
            if (value == null) {
                value = source.get();
            }
            return value;
        }

        boolean isKnown() {
            return value != null;
        }
    }

    /** Pairs, to be looked up from either side. */
    private static final class Relation<A, B> {
        private final Map<A, List<B>> forwards = new HashMap<>();
        private final Map<B, List<A>> backwards = new HashMap<>();

        void add(A from, B to) {
            forwards.computeIfAbsent(from, key -> new ArrayList<>(1)).add(to);
            backwards.computeIfAbsent(to, key -> new ArrayList<>(1)).add(from);
        }
    }

    final Lazy<Boolean> consistent = new Lazy<>(() -> ask("consistentKB").is("true"));
    final Lazy<Hierarchy<OWLClass>> classes = new Lazy<>(this::fetchClasses);
    final Lazy<Hierarchy<OWLObjectPropertyExpression>> roles = new Lazy<>(this::fetchRoles);
    final Lazy<Hierarchy<OWLDataProperty>> attributes = new Lazy<>(this::fetchAttributes);
    /** Only a policy against fresh entities needs it. */
    final Lazy<Set<OWLEntity>> signature;

    private final Lazy<Set<OWLNamedIndividual>> individuals =
            new Lazy<>(() -> new HashSet<>(individualsIn(ask("allIndividuals"))));
    private final Lazy<Relation<OWLNamedIndividual, OWLClass>> types = new Lazy<>(this::fetchTypes);
    private final Lazy<Map<OWLObjectProperty, Relation<OWLNamedIndividual, OWLNamedIndividual>>>
            pairs = new Lazy<>(this::fetchPairs);
    private final Lazy<Map<OWLNamedIndividual, List<OWLNamedIndividual>>> synonyms =
            new Lazy<>(this::fetchSynonyms);
    private final Map<String, Reply> recent = Collections.synchronizedMap(new LinkedHashMap<>() {
        private static final long serialVersionUID = 1L;

        @Override
        protected boolean removeEldestEntry(Map.Entry<String, Reply> eldest) {
            return size() > RECENT_ANSWERS;
        }
    });

    private final KnowledgeBase kb;
    private final OWLDataFactory terms;
    private final Set<OWLObjectProperty> roleNames;
    private final Set<OWLDataProperty> attributeNames;

    /** The buffer has just been flushed, so the ontology's signature is that of its axioms. */
    Inferences(KnowledgeBase kb, OWLOntology root, Buffer buffer) {
        this.kb = kb;
        terms = root.getOWLOntologyManager().getOWLDataFactory();
        roleNames = new HashSet<>(root.getObjectPropertiesInSignature(Imports.INCLUDED));
        roleNames.removeIf(OWLEntity::isBuiltIn);
        attributeNames = new HashSet<>(root.getDataPropertiesInSignature(Imports.INCLUDED));
        signature = new Lazy<>(() -> buffer.axioms().stream()
                .flatMap(axiom -> axiom.getSignature().stream())
                .collect(Collectors.toSet()));
    }

    /** What holds a type of inference, or null if it cannot be precomputed. */
    Lazy<?> whole(InferenceType type) {
        switch (type) {
            case CLASS_HIERARCHY:
                return classes;
            case OBJECT_PROPERTY_HIERARCHY:
                return roles;
            case DATA_PROPERTY_HIERARCHY:
                return attributes;
            case CLASS_ASSERTIONS:
                return types;
            case OBJECT_PROPERTY_ASSERTIONS:
                return pairs;
            case SAME_INDIVIDUAL:
                return synonyms;
            default:
                return null;
        }
    }

    Reply ask(String tag, OWLObject... parts) {
        return answer(kb.question(tag, parts));
    }

    private Reply answer(String question) {
        Reply answer = recent.get(question);
        if (answer == null) {
            answer = kb.ask(List.of(question)).get(0);
            recent.put(question, answer);
        }
        return answer;
    }

    /** The groups of classes that answer an ask. */
    List<List<OWLClass>> groups(String tag, OWLObject about) {
        return ask(tag, about).children.stream().map(this::classesIn).collect(Collectors.toList());
    }

    List<List<OWLClass>> types(OWLNamedIndividual individual, boolean direct) {
        Collection<OWLClass> found = types.isKnown() ? types.get().forwards.get(individual) : null;
        if (found != null) {
            return classes.get().closed(found, direct);
        }
        List<List<OWLClass>> all = groups("types", individual);
        return direct
                ? classes.get().closed(
                        all.stream().map(group -> group.get(0)).collect(Collectors.toList()), true)
                : all;
    }

    List<OWLNamedIndividual> instances(OWLClassExpression concept) {
        return types.isKnown() && !concept.isAnonymous()
                ? types.get().backwards.getOrDefault(concept.asOWLClass(), List.of())
                : individualsIn(ask("instances", concept));
    }

    List<OWLNamedIndividual> fillers(OWLNamedIndividual from, OWLObjectPropertyExpression role) {
        Relation<OWLNamedIndividual, OWLNamedIndividual> known =
                pairs.isKnown() && isListed(from) ? pairs.get().get(role.getNamedProperty()) : null;
        if (known == null) {
            return individualsIn(ask("roleFillers", from, role));
        }
        return (role.isAnonymous() ? known.backwards : known.forwards)
                .getOrDefault(from, List.of());
    }

    List<OWLNamedIndividual> sameAs(OWLNamedIndividual individual) {
        return synonyms.isKnown() && isListed(individual)
                ? synonyms.get().getOrDefault(individual, List.of(individual))
                : individualsIn(ask("sameIndividuals", individual));
    }

    /** The whole answers leave out a fresh individual, though much may follow about it. */
    private boolean isListed(OWLNamedIndividual individual) {
        return individuals.get().contains(individual);
    }

    Set<OWLLiteral> values(OWLNamedIndividual owner, OWLDataProperty attribute) {
        String variable = "<d:indvar name='v'/>";
        Reply bindings = answer("<d:retrieve><d:head>" + variable + "</d:head>"
                + "<d:body><d:rqatom><d:ind"
                + OwlXml.attribute("name", owner.getIRI().toString()) + "/>" + variable
                + "<d:attribute" + OwlXml.attribute("name", attribute.getIRI().toString())
                + "/></d:rqatom></d:body></d:retrieve>");
        return bindings.children.stream()
                .filter(row -> row.is("tuple"))
                .map(row -> literal(row.first()))
                .collect(Collectors.toSet());
    }

    private Hierarchy<OWLClass> fetchClasses() {
        return new Hierarchy<>(
                kb.ask("taxonomy"), this::concept, terms.getOWLThing(), terms.getOWLNothing());
    }

    private Hierarchy<OWLObjectPropertyExpression> fetchRoles() {
        return new Hierarchy<>(
                kb.ask("objectPropertyTaxonomy", roleNames.toArray(new OWLObject[0])),
                this::role, terms.getOWLTopObjectProperty(), terms.getOWLBottomObjectProperty());
    }

    private Hierarchy<OWLDataProperty> fetchAttributes() {
        return new Hierarchy<>(
                kb.ask("dataPropertyTaxonomy", attributeNames.toArray(new OWLObject[0])),
                member -> terms.getOWLDataProperty(name(member)),
                terms.getOWLTopDataProperty(), terms.getOWLBottomDataProperty());
    }

    private Relation<OWLNamedIndividual, OWLClass> fetchTypes() {
        Relation<OWLNamedIndividual, OWLClass> found = new Relation<>();
        for (Reply group : kb.ask("realisation").children) {
            List<OWLClass> concepts = classesIn(group);
            concepts.add(terms.getOWLThing());
            for (OWLNamedIndividual member : individualsIn(group)) {
                concepts.forEach(concept -> found.add(member, concept));
            }
        }
        return found;
    }

    private Map<OWLObjectProperty, Relation<OWLNamedIndividual, OWLNamedIndividual>> fetchPairs() {
        List<OWLObjectProperty> asked =
                individuals.get().isEmpty() ? List.of() : new ArrayList<>(roleNames);
        List<Reply> answers = kb.ask(kb.questions("relatedIndividuals", asked));
        Map<OWLObjectProperty, Relation<OWLNamedIndividual, OWLNamedIndividual>> found =
                new HashMap<>();
        for (int i = 0; i < asked.size(); i++) {
            Relation<OWLNamedIndividual, OWLNamedIndividual> relation = new Relation<>();
            answers.get(i).children.stream()
                    .map(this::individualsIn)
                    .filter(pair -> pair.size() == 2)
                    .forEach(pair -> relation.add(pair.get(0), pair.get(1)));
            found.put(asked.get(i), relation);
        }
        return found;
    }

    private Map<OWLNamedIndividual, List<OWLNamedIndividual>> fetchSynonyms() {
        individuals.get();
        Map<OWLNamedIndividual, List<OWLNamedIndividual>> found = new HashMap<>();
        for (Reply group : kb.ask("sameIndividuals").children) {
            List<OWLNamedIndividual> names = individualsIn(group);
            names.forEach(name -> found.put(name, names));
        }
        return found;
    }

    private List<OWLClass> classesIn(Reply group) {
        return group.children.stream()
                .filter(member -> !member.is("individual"))
                .map(this::concept)
                .collect(Collectors.toCollection(ArrayList::new));
    }

    private List<OWLNamedIndividual> individualsIn(Reply group) {
        return group.children.stream()
                .filter(member -> member.is("individual") && !member.get("name").startsWith("_:"))
                .map(member -> terms.getOWLNamedIndividual(name(member)))
                .collect(Collectors.toList());
    }

    private OWLClass concept(Reply member) {
        if (member.is("catom")) {
            return terms.getOWLClass(name(member));
        }
        return member.is("top") ? terms.getOWLThing() : terms.getOWLNothing();
    }

    private OWLObjectPropertyExpression role(Reply member) {
        return member.is("inverse")
                ? terms.getOWLObjectProperty(name(member.first())).getInverseProperty()
                : terms.getOWLObjectProperty(name(member));
    }

    private OWLLiteral literal(Reply value) {
        String datatype = value.get("datatype");
        if (datatype != null) {
            return terms.getOWLLiteral(value.text(), terms.getOWLDatatype(IRI.create(datatype)));
        }
        return terms.getOWLLiteral(value.text(),
                value.is("ival") ? OWL2Datatype.XSD_INTEGER : OWL2Datatype.XSD_STRING);
    }

    private static IRI name(Reply element) {
        return IRI.create(element.get("name"));
    }
}
