package digserver.owlapi;

import java.io.StringWriter;
import java.util.ArrayDeque;
import java.util.Deque;
import org.semanticweb.owlapi.model.IRI;
import org.semanticweb.owlapi.model.NodeID;
import org.semanticweb.owlapi.model.OWLAxiom;
import org.semanticweb.owlapi.model.OWLDatatype;
import org.semanticweb.owlapi.model.OWLObject;
import org.semanticweb.owlapi.owlxml.renderer.OWLXMLObjectRenderer;
import org.semanticweb.owlapi.owlxml.renderer.OWLXMLWriter;
import org.semanticweb.owlapi.vocab.Namespaces;
import org.semanticweb.owlapi.vocab.OWLFacet;
import org.semanticweb.owlapi.vocab.OWLXMLVocabulary;

/**
 * Writes requests, in which OWL's namespace is the default and DIG's has the prefix {@code d}.
 *
 * <p>The OWL API's renderer walks each object. Its own writer can only make whole documents, so
 * this one takes its place: it puts an axiom on one line, with whole IRIs and no annotations.
 */
final class OwlXml extends OWLXMLWriter {
    private static final String DIG = "http://dl.kr.org/dig/2003/02/lang";

    private final OWLXMLObjectRenderer renderer = new OWLXMLObjectRenderer(this);
    private final StringBuilder xml = new StringBuilder();
    private final Deque<String> open = new ArrayDeque<>();
    private boolean inTag;

    OwlXml() {
        super(new StringWriter(), null);
    }

    /** The start tag of a request, on a line of its own. */
    static String start(String request, String attributes) {
        return "<d:" + request + attribute("xmlns:d", DIG)
                + attribute("xmlns", Namespaces.OWL.toString()) + attributes + ">\n";
    }

    static String end(String request) {
        return "</d:" + request + ">\n";
    }

    /** An element of DIG's around some objects. */
    synchronized String dig(String tag, OWLObject... parts) {
        StringBuilder element = new StringBuilder("<d:").append(tag).append('>');
        for (OWLObject part : parts) {
            element.append(of(part));
        }
        return element.append("</d:").append(tag).append('>').toString();
    }

    synchronized String of(OWLObject object) {
        xml.setLength(0);
        open.clear();
        inTag = false;
        OWLObject bare = object instanceof OWLAxiom
                ? ((OWLAxiom) object).getAxiomWithoutAnnotations()
                : object;
        bare.accept(renderer);
        return xml.toString();
    }

    static String attribute(String key, String value) {
        return " " + key + "=\"" + escaped(value) + '"';
    }

    static String escaped(String text) {
        StringBuilder safe = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < ' ' || c == '&' || c == '<' || c == '>' || c == '"') {
                safe.append("&#").append((int) c).append(';');
            } else {
                safe.append(c);
            }
        }
        return safe.toString();
    }

    private void finishTag() {
        if (inTag) {
            xml.append('>');
            inTag = false;
        }
    }

    @Override
    public void writeStartElement(OWLXMLVocabulary name) {
        finishTag();
        open.push(name.getShortForm());
        xml.append('<').append(name.getShortForm());
        inTag = true;
    }

    @Override
    public void writeEndElement() {
        String tag = open.pop();
        if (inTag) {
            xml.append("/>");
        } else {
            xml.append("</").append(tag).append('>');
        }
        inTag = false;
    }

    @Override
    public void writeTextContent(String text) {
        finishTag();
        xml.append(escaped(text));
    }

    @Override
    public void writeIRIAttribute(IRI iri) {
        xml.append(attribute("IRI", iri.toString()));
    }

    @Override
    public void writeDatatypeAttribute(OWLDatatype datatype) {
        xml.append(attribute("datatypeIRI", datatype.getIRI().toString()));
    }

    @Override
    public void writeFacetAttribute(OWLFacet facet) {
        xml.append(attribute("facet", facet.getIRI().toString()));
    }

    @Override
    public void writeNodeIDAttribute(NodeID node) {
        xml.append(attribute("nodeID", node.getID()));
    }

    @Override
    public void writeLangAttribute(String language) {
        xml.append(attribute("xml:lang", language));
    }

    @Override
    public void writeCardinalityAttribute(int cardinality) {
        xml.append(attribute("cardinality", Integer.toString(cardinality)));
    }
}
