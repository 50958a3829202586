package digserver.owlapi;

import java.util.HashSet;
import java.util.Set;
import org.semanticweb.HermiT.Configuration;
import org.semanticweb.HermiT.Reasoner;
import org.semanticweb.owlapi.model.OWLClass;
import org.semanticweb.owlapi.model.OWLClassExpression;
import org.semanticweb.owlapi.model.OWLDataProperty;
import org.semanticweb.owlapi.model.OWLDataPropertyExpression;
import org.semanticweb.owlapi.model.OWLLiteral;
import org.semanticweb.owlapi.model.OWLNamedIndividual;
import org.semanticweb.owlapi.model.OWLObjectPropertyExpression;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.reasoner.Node;
import org.semanticweb.owlapi.reasoner.NodeSet;
import org.semanticweb.owlapi.reasoner.impl.OWLClassNodeSet;
import org.semanticweb.owlapi.reasoner.impl.OWLDataPropertyNodeSet;
import org.semanticweb.owlapi.reasoner.impl.OWLNamedIndividualNodeSet;
import org.semanticweb.owlapi.reasoner.impl.OWLObjectPropertyNodeSet;

/** HermiT. Where it departs from the interface, the answer is derived from others of its own. */
final class Hermit extends Reasoner {
    Hermit(OWLOntology ontology) {
        super(new Configuration(), ontology);
    }

    /** HermiT may call direct the instances of a subclass, and miss one that is only declared. */
    @Override
    public NodeSet<OWLNamedIndividual> getInstances(OWLClassExpression concept, boolean direct) {
        if (!direct) {
            return super.getInstances(concept, false);
        }
        Set<OWLNamedIndividual> found = new HashSet<>(getInstances(concept, false).getFlattened());
        getSubClasses(concept, true).getFlattened()
                .forEach(child -> found.removeAll(getInstances(child, false).getFlattened()));
        OWLNamedIndividualNodeSet nodes = new OWLNamedIndividualNodeSet();
        nodes.addDifferentEntities(found);
        return nodes;
    }

    /** The same faults, from the other side. */
    @Override
    public NodeSet<OWLClass> getTypes(OWLNamedIndividual individual, boolean direct) {
        Set<Node<OWLClass>> found = new HashSet<>(super.getTypes(individual, false).getNodes());
        found.add(getTopClassNode());
        for (Node<OWLClass> type : direct ? Set.copyOf(found) : Set.<Node<OWLClass>>of()) {
            found.removeAll(getSuperClasses(type.getRepresentativeElement(), false).getNodes());
        }
        return new OWLClassNodeSet(found);
    }

    /** For a synonym of Thing, HermiT gives Nothing without the unsatisfiable classes. */
    @Override
    public NodeSet<OWLClass> getDisjointClasses(OWLClassExpression concept) {
        OWLClassNodeSet nodes = new OWLClassNodeSet();
        super.getDisjointClasses(concept).getFlattened()
                .forEach(other -> nodes.addNode(getEquivalentClasses(other)));
        return nodes;
    }

    /** HermiT leaves out that an empty property is disjoint with the top one. */
    @Override
    public NodeSet<OWLObjectPropertyExpression> getDisjointObjectProperties(
            OWLObjectPropertyExpression role) {
        OWLObjectPropertyNodeSet nodes = new OWLObjectPropertyNodeSet();
        nodes.addAllNodes(super.getDisjointObjectProperties(role).getNodes());
        if (getBottomObjectPropertyNode().contains(role)) {
            nodes.addNode(getTopObjectPropertyNode());
        }
        return nodes;
    }

    @Override
    public NodeSet<OWLDataProperty> getDisjointDataProperties(OWLDataPropertyExpression attribute) {
        OWLDataPropertyNodeSet nodes = new OWLDataPropertyNodeSet();
        nodes.addAllNodes(super.getDisjointDataProperties(attribute).getNodes());
        if (getBottomDataPropertyNode().contains(attribute.asOWLDataProperty())) {
            nodes.addNode(getTopDataPropertyNode());
        }
        return nodes;
    }

    /** HermiT leaves out the values of equivalent properties. */
    @Override
    public Set<OWLLiteral> getDataPropertyValues(
            OWLNamedIndividual owner, OWLDataProperty attribute) {
        Set<OWLLiteral> found = new HashSet<>();
        for (OWLDataProperty synonym : getEquivalentDataProperties(attribute)) {
            found.addAll(super.getDataPropertyValues(owner, synonym));
        }
        return found;
    }
}
