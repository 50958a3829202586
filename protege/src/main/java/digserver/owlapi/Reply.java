package digserver.owlapi;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** An element of a reply. There can be millions, which as a DOM would not fit in memory. */
final class Reply {
    final String tag;
    final List<Reply> children = new ArrayList<>(0);
    private final String namespace;
    /** A key, its value, a key, and so on. */
    private final String[] attributes;
    private String text = "";

    private Reply(XMLStreamReader xml, Map<String, String> shared) throws XMLStreamException {
        tag = xml.getLocalName();
        namespace = xml.getNamespaceURI();
        attributes = new String[2 * xml.getAttributeCount()];
        for (int i = 0; i < xml.getAttributeCount(); i++) {
            String prefix = xml.getAttributePrefix(i);
            String key = xml.getAttributeLocalName(i);
            attributes[2 * i] = prefix == null || prefix.isEmpty() ? key : prefix + ":" + key;
            attributes[2 * i + 1] = shared.computeIfAbsent(xml.getAttributeValue(i), v -> v);
        }
        while (xml.next() != XMLStreamConstants.END_ELEMENT) {
            if (xml.isStartElement()) {
                children.add(new Reply(xml, shared));
                text = "";
            } else if (xml.isCharacters() && children.isEmpty()) {
                text = xml.getText();
            }
        }
    }

    static Reply read(InputStream stream) throws XMLStreamException {
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        factory.setProperty(XMLInputFactory.IS_COALESCING, true);
        XMLStreamReader xml = factory.createXMLStreamReader(stream);
        xml.nextTag();
        return new Reply(xml, new HashMap<>());
    }

    /** An attribute's value, or null. */
    String get(String key) {
        for (int i = 0; i < attributes.length; i += 2) {
            if (attributes[i].equals(key)) {
                return attributes[i + 1];
            }
        }
        return null;
    }

    String text() {
        return text;
    }

    boolean is(String name) {
        return tag.equals(name);
    }

    Reply first() {
        return children.get(0);
    }

    /** This element and all within it. */
    Stream<Reply> tree() {
        return Stream.concat(Stream.of(this), children.stream().flatMap(Reply::tree));
    }

    /** The numbers that an attribute lists. */
    int[] numbers(String key) {
        String listed = get(key);
        return listed.isEmpty()
                ? new int[0]
                : Arrays.stream(listed.split(" ")).mapToInt(Integer::parseInt).toArray();
    }

    /** The element as XML that can stand in a request. */
    @Override
    public String toString() {
        StringBuilder xml = new StringBuilder("<" + tag + OwlXml.attribute("xmlns", namespace));
        for (int i = 0; i < attributes.length; i += 2) {
            xml.append(OwlXml.attribute(attributes[i], attributes[i + 1]));
        }
        xml.append('>').append(OwlXml.escaped(text));
        children.forEach(xml::append);
        return xml.append("</").append(tag).append('>').toString();
    }
}
