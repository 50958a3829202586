package digserver.owlapi;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import org.semanticweb.owlapi.model.AxiomType;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLEntity;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyChange;
import org.semanticweb.owlapi.model.OWLOntologyChangeListener;
import org.semanticweb.owlapi.model.parameters.Imports;

/**
 * The axioms that are reasoned with, and the changes that have not been taken in yet.
 *
 * <p>The OWL API's {@code OWLReasonerBase} compares all axioms at every flush, and then loses those
 * that have annotations. This looks only at those that changed.
 */
final class Buffer implements OWLOntologyChangeListener {
    /** What a flush adds and removes. */
    static final class Difference {
        final Set<OWLAxiom> added = new LinkedHashSet<>();
        final Set<OWLAxiom> removed = new LinkedHashSet<>();

        boolean isEmpty() {
            return added.isEmpty() && removed.isEmpty();
        }

        /** Makes this the net effect of itself and a later one. */
        void include(Difference later) {
            later.removed.stream().filter(axiom -> !added.remove(axiom)).forEach(removed::add);
            later.added.stream().filter(axiom -> !removed.remove(axiom)).forEach(added::add);
        }
    }

    private final OWLOntology root;
    /** The listener takes no lock, since its caller may hold that of the ontologies. */
    private final Queue<OWLOntologyChange> pending = new ConcurrentLinkedQueue<>();
    private final Set<OWLAxiom> axioms = new LinkedHashSet<>();
    private Set<OWLOntology> closure = Set.of();

    Buffer(OWLOntology root) {
        this.root = root;
    }

    @Override
    public void ontologiesChanged(List<? extends OWLOntologyChange> changes) {
        Set<OWLOntology> watched = root.getImportsClosure();
        for (OWLOntologyChange change : changes) {
            boolean matters = change.isImportChange()
                    || change.isAxiomChange() && matters(change.getAxiom());
            if (matters && watched.contains(change.getOntology())) {
                pending.add(change);
            }
        }
    }

    private static boolean matters(OWLAxiom axiom) {
        return axiom.isLogicalAxiom() || axiom.isOfType(AxiomType.DECLARATION);
    }

    List<OWLOntologyChange> pendingChanges() {
        return new ArrayList<>(pending);
    }

    boolean hasPendingChanges() {
        return !pending.isEmpty();
    }

    synchronized List<OWLAxiom> axioms() {
        return new ArrayList<>(axioms);
    }

    synchronized Difference pendingDifference() {
        return difference(pendingChanges(), currentClosure());
    }

    synchronized Difference flush() {
        List<OWLOntologyChange> changes = new ArrayList<>();
        while (!pending.isEmpty()) {
            changes.add(pending.remove());
        }
        Set<OWLOntology> current = currentClosure();
        Difference difference = difference(changes, current);
        closure = current;
        difference.removed.forEach(axioms::remove);
        axioms.addAll(difference.added);
        return difference;
    }

    /** By identity, since an ontology that is loaded again is equal to what it was. */
    private Set<OWLOntology> currentClosure() {
        Set<OWLOntology> found = Collections.newSetFromMap(new IdentityHashMap<>());
        found.addAll(root.getImportsClosure());
        return found;
    }

    private Difference difference(List<OWLOntologyChange> changes, Set<OWLOntology> current) {
        Difference difference = new Difference();
        if (closure.equals(current) && changes.stream().allMatch(c -> c.isAxiomChange())) {
            for (OWLOntologyChange change : changes) {
                OWLAxiom axiom = change.getAxiom();
                boolean present = current.stream().anyMatch(o -> o.containsAxiom(axiom));
                if (present != axioms.contains(axiom)) {
                    (present ? difference.added : difference.removed).add(axiom);
                }
            }
            return difference;
        }
        for (OWLOntology ontology : current) {
            difference.added.addAll(ontology.getAxioms(AxiomType.DECLARATION));
            AxiomType.AXIOM_TYPES.stream()
                    .filter(AxiomType::isLogical)
                    .sorted(Comparator.comparing(AxiomType::getName))
                    .forEach(type -> difference.added.addAll(ontology.getAxioms(type)));
        }
        axioms.stream().filter(a -> !difference.added.remove(a)).forEach(difference.removed::add);
        return difference;
    }

    /** Includes each of the axioms that mentions all the names of one of the lists. */
    synchronized Set<OWLAxiom> mentioning(Collection<List<IRI>> lists) {
        Map<IRI, Set<OWLAxiom>> uses = new HashMap<>();
        // The ontology's index no longer has these.
        Set<OWLAxiom> found = new LinkedHashSet<>(pendingDifference().removed);
        for (List<IRI> names : lists) {
            List<Set<OWLAxiom>> sets = names.stream()
                    .map(name -> uses.computeIfAbsent(name, this::uses))
                    .collect(Collectors.toList());
            Set<OWLAxiom> few = sets.stream().min(Comparator.comparing(Set::size)).orElse(axioms);
            for (OWLAxiom axiom : few) {
                if (axioms.contains(axiom) && sets.stream().allMatch(set -> set.contains(axiom))) {
                    found.add(axiom);
                }
            }
        }
        return found;
    }

    private Set<OWLAxiom> uses(IRI name) {
        Set<OWLAxiom> found = new LinkedHashSet<>();
        for (OWLEntity entity : root.getEntitiesInSignature(name, Imports.INCLUDED)) {
            found.addAll(root.getReferencingAxioms(entity, Imports.INCLUDED));
        }
        return found;
    }
}
