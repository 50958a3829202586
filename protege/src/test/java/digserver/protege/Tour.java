package digserver.protege;

import static digserver.owlapi.Server.eventually;
import static digserver.protege.Desktop.onScreen;
import static digserver.protege.Desktop.read;
import static digserver.protege.Desktop.rows;
import static digserver.protege.Desktop.showing;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import digserver.owlapi.Ontologies;
import digserver.owlapi.Server;
import java.awt.Component;
import java.awt.Window;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.swing.JComboBox;
import javax.swing.JDialog;
import javax.swing.JList;
import javax.swing.JPasswordField;
import javax.swing.JTextPane;
import javax.swing.JTree;
import javax.swing.SwingUtilities;
import javax.swing.border.LineBorder;
import javax.swing.tree.TreePath;
import org.junit.jupiter.api.Test;

/** An author's visit to pizza.owl in real Protégé. It is run by {@code desktop/tour}. */
class Tour {
    private static final String TOKEN = "secret";

    private Desktop desktop;
    private Server server;
    private Path file;

    @Test
    void tour() throws Exception {
        desktop = new Desktop();
        try (Server running = new Server(TOKEN)) {
            server = running;
            int others = server.knowledgeBases();
            new Settings().save(server.url(), "", 0);
            file = desktop.start(Path.of(System.getProperty("pizza")));
            setUp();
            classify();
            explain();
            query();
            edit();
            contradict();
            cancel();
            eventually("the release", () -> server.knowledgeBases() == others);
        } finally {
            desktop.photograph("last");
        }
        assertTrue(Desktop.log().contains("Auto-update is disabled"));
        assertFalse(Desktop.log().contains("at digserver."), "a stack trace of ours is in the log");
    }

    private void setUp() throws Exception {
        desktop.menu("digserver");
        server.stop();
        desktop.menu("Start reasoner");
        dismiss("Start the server with 'digserver serve'", "1-no-server");
        server.start();
        desktop.menu("Start reasoner");
        dismiss("Give the reasoner the server's token", "2-no-token");

        desktop.menu("Configure...");
        desktop.tab("digserver");
        JPasswordField token = desktop.find(JPasswordField.class, field -> true);
        onScreen(() -> token.setText(TOKEN));
        desktop.photograph("3-settings");
        desktop.press("OK");
    }

    private void classify() throws Exception {
        desktop.menu("Start reasoner");
        desktop.see("Reasoner active");
        desktop.tab("Entities");
        JComboBox<?> view = desktop.find(
                JComboBox.class, box -> "Asserted".equals(String.valueOf(box.getSelectedItem())));
        onScreen(() -> view.setSelectedIndex(1));
        assertEquals(Set.of("CheeseyVegetableTopping", "IceCream"), children("Nothing"));
        assertTrue(children("Food", "Pizza", "CheeseyPizza").contains("Margherita"));
    }

    private void explain() throws Exception {
        select("Nothing", "IceCream");
        desktop.pressInRow("owl:Nothing", "Explain");
        Component heading = desktop.see("This follows from these axioms");
        List<String> reasons = reasons("hasTopping");
        onScreen(() -> { // there is no window manager to place and frame it
            SwingUtilities.getWindowAncestor(heading).setBounds(450, 505, 620, 165);
            SwingUtilities.getRootPane(heading).setBorder(LineBorder.createGrayLineBorder());
        });
        desktop.photograph("4-explanation");
        assertEquals(3, reasons.size());
        assertTrue(reasons.contains("IceCream SubClassOf hasTopping some FruitTopping"));
        assertTrue(reasons.contains("DisjointClasses: IceCream, Pizza, PizzaBase, PizzaTopping"));
        desktop.press("OK");
    }

    private void query() throws Exception {
        desktop.tab("DL Query");
        desktop.see("Query for");
        JTextPane editor = desktop.find(JTextPane.class, JTextPane::isEditable);
        onScreen(() -> editor.setText("Pizza and hasTopping some AnchoviesTopping"));
        desktop.press("Execute");
        JList<?> answers = desktop.list("Napoletana");
        desktop.photograph("5-query");
        assertTrue(read(() -> rows(answers)).containsAll(List.of("Capricciosa", "Siciliana")));
        assertFalse(read(() -> rows(answers)).contains("Margherita"));
        desktop.tab("Entities");
    }

    private void edit() throws Exception {
        select("Nothing", "IceCream");
        desktop.pressInRow("hasTopping some FruitTopping", "Remove");
        desktop.see("out of sync");
        desktop.menu("Synchronize reasoner");
        desktop.see("Reasoner active");
        assertEquals(Set.of("CheeseyVegetableTopping"), children("Nothing"));
        assertEquals(1, server.logged(" 1 retracted").size());
        select("Food", "IceCream");
        desktop.photograph("6-synchronized");
    }

    private void contradict() throws Exception {
        reload(Files.readString(file).replace("</rdf:RDF>",
                "<IceCream rdf:about='#Sundae'/></rdf:RDF>"), true);
        desktop.press("Explain");
        desktop.see("This follows from these axioms");
        assertTrue(reasons("Sundae").contains("Sundae Type IceCream"));
        desktop.photograph("7-inconsistent");
        desktop.press("OK");
    }

    private void cancel() throws Exception {
        reload("Prefix(:=<urn:hard#>) Ontology(<http://www.co-ode.org/ontologies/pizza> "
                + "<http://www.co-ode.org/ontologies/pizza/2.0.0> "
                + Ontologies.pigeonhole() + ")", false);
        desktop.see("class hierarchy");
        eventually("the search", server::isWorking);
        desktop.photograph("8-progress");
        desktop.press("Cancel");
        eventually("the server to rest", () -> !server.isWorking());
    }

    /** Protégé asks first only if it has edits to lose. */
    private void reload(String text, boolean edited) throws Exception {
        Files.writeString(file, text);
        int before = Desktop.log().length();
        desktop.menu("Reload");
        if (edited) {
            desktop.press("Yes");
        }
        eventually("the file", () -> Desktop.log().indexOf("to patch ontology", before) >= 0
                && read(() -> showing(JDialog.class).count()) == 0);
        desktop.menu("Synchronize reasoner");
    }

    private void dismiss(String message, String picture) throws Exception {
        Window dialog = SwingUtilities.getWindowAncestor(desktop.see(message));
        desktop.photograph(picture);
        desktop.press("OK");
        eventually("the dialog to close", () -> !read(dialog::isShowing));
    }

    private List<String> reasons(String word) throws Exception {
        return read(() -> showing(JList.class)
                .filter(list -> SwingUtilities.getWindowAncestor(list).getOwner() != null)
                .<List<String>>map(list -> rows((JList<?>) list))
                .filter(rows -> rows.toString().contains(word))
                .findFirst()
                .orElseThrow());
    }

    /** Selects a class in the inferred tree, and gives the names of its children. */
    private Set<String> children(String... names) throws Exception {
        JTree tree = select(names);
        return read(() -> below(tree, tree.getSelectionPath()).stream()
                .map(Tour::name)
                .collect(Collectors.toSet()));
    }

    /** The names lead down from owl:Thing, or from its one child. */
    private JTree select(String... names) throws Exception {
        JTree tree = desktop.find(JTree.class, found -> found.getRowCount() > 0);
        List<String> route = new ArrayList<>(List.of(names));
        if (!route.get(0).equals("Nothing")) {
            route.add(0, "DomainConcept");
        }
        eventually("the class at " + route, () -> read(() -> {
            TreePath path = tree.getPathForRow(0);
            for (String name : route) {
                path = below(tree, path).stream()
                        .filter(child -> name(child).equals(name))
                        .findFirst()
                        .orElse(null);
                if (path == null) {
                    return false;
                }
            }
            tree.setSelectionPath(path);
            return true;
        }));
        return tree;
    }

    private static List<TreePath> below(JTree tree, TreePath path) {
        Object node = path.getLastPathComponent();
        return IntStream.range(0, tree.getModel().getChildCount(node))
                .mapToObj(i -> path.pathByAddingChild(tree.getModel().getChild(node, i)))
                .collect(Collectors.toList());
    }

    private static String name(TreePath path) {
        return path.getLastPathComponent().toString().replaceAll(".*[#:]|>", "");
    }
}
