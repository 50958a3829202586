package digserver.owlapi;

import static digserver.owlapi.Ontologies.TERMS;
import static digserver.owlapi.Ontologies.named;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import org.semanticweb.owlapi.model.AxiomType;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLClassExpression;
import org.semanticweb.owlapi.model.OWLDataProperty;
import org.semanticweb.owlapi.model.OWLDataPropertyExpression;
import org.semanticweb.owlapi.model.OWLNamedIndividual;
import org.semanticweb.owlapi.model.OWLObject;
import org.semanticweb.owlapi.model.OWLObjectPropertyExpression;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.OWLReasoner;

/**
 * Calls of every method of {@code OWLReasoner} that answers, with arguments from an ontology.
 *
 * <p>HermiT mistakes the top and bottom properties for fresh ones, so they are no arguments.
 */
final class Interview {
    /** These differ between reasoners, or answer nothing. {@code ReasonerTest} has them. */
    private static final Set<String> LEFT_OUT = Set.of(
            "getReasonerName", "getReasonerVersion", "getTimeOut", "getPrecomputableInferenceTypes",
            "isPrecomputed", "precomputeInferences", "flush", "interrupt", "dispose");

    private final Random random = new Random(1);
    private final int most;
    private final Map<Class<?>, List<?>> arguments = new HashMap<>();

    /** With so many entities, expressions and axioms of each sort at most. */
    Interview(OWLOntology ontology, int most) {
        this.most = most;
        List<OWLClassExpression> concepts = sample(ontology.getClassesInSignature());
        concepts.addAll(List.of(TERMS.getOWLThing(), TERMS.getOWLNothing(), named("Fresh")));
        concepts.addAll(sample(ontology.getNestedClassExpressions().stream()
                .filter(c -> c.isAnonymous() && c.getAnonymousIndividuals().isEmpty())
                .collect(Collectors.toSet())));
        List<OWLObjectPropertyExpression> roles = sample(ontology.getObjectPropertiesInSignature());
        new ArrayList<>(roles).forEach(role -> roles.add(role.getInverseProperty()));
        List<OWLDataProperty> attributes = sample(ontology.getDataPropertiesInSignature());
        List<OWLNamedIndividual> individuals = sample(ontology.getIndividualsInSignature());

        List<OWLAxiom> claims = new ArrayList<>(sample(ontology.getLogicalAxioms()));
        claims.removeIf(axiom -> axiom.isOfType(AxiomType.SWRL_RULE)
                || !axiom.getAnonymousIndividuals().isEmpty());
        for (int i = 0; i < most; i++) {
            claims.add(TERMS.getOWLSubClassOfAxiom(any(concepts), any(concepts)));
            if (!roles.isEmpty()) {
                claims.add(TERMS.getOWLSubObjectPropertyOfAxiom(any(roles), any(roles)));
            }
            if (!individuals.isEmpty()) {
                claims.add(TERMS.getOWLClassAssertionAxiom(any(concepts), any(individuals)));
            }
        }

        arguments.put(OWLClassExpression.class, concepts);
        arguments.put(OWLObjectPropertyExpression.class, roles);
        arguments.put(OWLDataProperty.class, attributes);
        arguments.put(OWLDataPropertyExpression.class, attributes);
        arguments.put(OWLNamedIndividual.class, individuals);
        arguments.put(OWLAxiom.class, claims);
        arguments.put(Set.class, List.of(Set.of(), Set.copyOf(claims.subList(0, 2)),
                Set.copyOf(claims)));
        arguments.put(AxiomType.class, List.of(AxiomType.SUBCLASS_OF, AxiomType.HAS_KEY));
        arguments.put(boolean.class, List.of(true, false));
    }

    static List<Method> methods() {
        return Arrays.stream(OWLReasoner.class.getMethods())
                .filter(method -> !LEFT_OUT.contains(method.getName()))
                .sorted(Comparator.comparing(Method::toString))
                .collect(Collectors.toList());
    }

    /** Every combination of arguments. */
    List<List<Object>> calls(Method method) {
        List<List<Object>> calls = List.of(List.of());
        for (Class<?> type : method.getParameterTypes()) {
            List<List<Object>> longer = new ArrayList<>();
            for (List<Object> call : calls) {
                for (Object argument : arguments.get(type)) {
                    longer.add(new ArrayList<>(call));
                    longer.get(longer.size() - 1).add(argument);
                }
            }
            calls = longer;
        }
        return calls;
    }

    private <T extends OWLObject> List<T> sample(Collection<? extends T> all) {
        List<T> shuffled = new ArrayList<>(all);
        shuffled.removeIf(object -> object.isTopEntity() || object.isBottomEntity());
        Collections.sort(shuffled);
        Collections.shuffle(shuffled, random);
        return new ArrayList<>(shuffled.subList(0, Math.min(most, shuffled.size())));
    }

    private <T> T any(List<T> items) {
        return items.get(random.nextInt(items.size()));
    }
}
