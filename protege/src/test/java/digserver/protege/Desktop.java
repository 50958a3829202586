package digserver.protege;

import static digserver.owlapi.Server.eventually;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.awt.AWTException;
import java.awt.Component;
import java.awt.Container;
import java.awt.Frame;
import java.awt.Point;
import java.awt.Rectangle;
import java.awt.Robot;
import java.awt.Toolkit;
import java.awt.Window;
import java.awt.event.InputEvent;
import java.awt.event.MouseEvent;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import javax.swing.AbstractButton;
import javax.swing.JLabel;
import javax.swing.JList;
import javax.swing.JMenu;
import javax.swing.JMenuItem;
import javax.swing.JTabbedPane;
import javax.swing.SwingUtilities;
import javax.swing.text.JTextComponent;
import org.protege.editor.core.update.PluginManager;

/**
 * A running Protégé, as its user sees it. Its bundles have class loaders of their own, so all that
 * it shares with the test is Swing and the stored preferences.
 */
final class Desktop {
    private static final Path FOLDER = Path.of("target", "desktop").toAbsolutePath();
    private static final List<String> LAUNCHER = List.of("protege-launcher", "guava", "slf4j-api",
            "org.apache.felix.main", "logback-core", "logback-classic", "maven-artifact");

    private final Robot robot = new Robot();

    /** Preferences are kept apart from the user's own from here on. */
    Desktop() throws AWTException, IOException {
        String home = Files.createDirectories(FOLDER.resolve("home")).toString();
        System.setProperty("user.home", home);
        System.setProperty("java.util.prefs.userRoot", home);
        System.setProperty("logback.configurationFile", "desktop/logback.xml");
        PluginManager.getInstance().setAutoUpdateEnabled(false);
    }

    /** Opens a copy, since Protégé writes beside its file, and returns that. */
    Path start(Path ontology) throws Exception {
        Path copy = Files.copy(ontology, FOLDER.resolve("home").resolve(ontology.getFileName()));
        List<URL> jars = new ArrayList<>();
        for (String name : LAUNCHER) {
            jars.add(FOLDER.resolve("bundles/" + name + ".jar").toUri().toURL());
        }
        ClassLoader loader =
                new URLClassLoader(jars.toArray(new URL[0]), ClassLoader.getPlatformClassLoader());
        Thread.currentThread().setContextClassLoader(loader);
        Class<?> launcher = loader.loadClass("org.protege.osgi.framework.Launcher");
        System.setProperty("command.line.arg.0", copy.toString());
        launcher.getMethod("start", boolean.class).invoke(
                launcher.getConstructor(File.class).newInstance(new File("desktop/config.xml")),
                false);
        assertFalse(log().contains("Error starting"), log());
        Frame frame = find(Frame.class, found -> found.getTitle().contains(copy.toString()));
        onScreen(() -> frame.setBounds(screen()));
        return copy;
    }

    static String log() throws IOException {
        return Files.readString(FOLDER.resolve("protege.log"));
    }

    /** Waits for such a component to show. */
    <T> T find(Class<T> type, Predicate<T> wanted) throws Exception {
        return await("a " + type.getSimpleName(), () -> showing(type).filter(wanted).findFirst());
    }

    /** Waits for a label or a text that holds these words. */
    Component see(String words) throws Exception {
        return await(words, () -> showing(Component.class)
                .filter(component -> text(component).contains(words))
                .findFirst());
    }

    /** Waits for a list with a row that holds these words. */
    JList<?> list(String words) throws Exception {
        return await("a row with " + words, () -> showing(JList.class)
                .<JList<?>>map(list -> list)
                .filter(list -> rows(list).stream().anyMatch(row -> row.contains(words)))
                .findFirst());
    }

    /** Each as it is painted. */
    static <T> List<String> rows(JList<T> list) {
        return IntStream.range(0, list.getModel().getSize())
                .mapToObj(row -> list.getCellRenderer().getListCellRendererComponent(
                        list, list.getModel().getElementAt(row), row, false, false))
                .map(cell -> within(cell).map(Desktop::text).collect(Collectors.joining(" ")))
                .map(row -> row.replaceAll("\\s+", " ").strip())
                .collect(Collectors.toList());
    }

    void menu(String name) throws Exception {
        JMenuItem item = await("the menu item " + name, () -> showing(JMenu.class)
                .flatMap(Desktop::within)
                .filter(JMenuItem.class::isInstance)
                .map(JMenuItem.class::cast)
                .filter(found -> name.equals(found.getText()) && found.isEnabled())
                .findFirst());
        onScreen(item::doClick);
    }

    void press(String name) throws Exception {
        AbstractButton button = find(
                AbstractButton.class, found -> name.equals(found.getText()) && found.isEnabled());
        onScreen(button::doClick);
    }

    void tab(String title) throws Exception {
        JTabbedPane tabs = find(JTabbedPane.class, found -> found.indexOfTab(title) >= 0);
        onScreen(() -> tabs.setSelectedIndex(tabs.indexOfTab(title)));
    }

    /** The buttons of a row are only painted, so the mouse looks for one by its tool tip. */
    void pressInRow(String words, String tip) throws Exception {
        JList<?> list = list(words);
        Rectangle row = read(() -> {
            List<String> rows = rows(list);
            int index = IntStream.range(0, rows.size())
                    .filter(i -> rows.get(i).contains(words))
                    .findFirst()
                    .orElseThrow();
            list.ensureIndexIsVisible(index);
            return list.getCellBounds(index, index);
        });
        for (int x = row.width - 10; x > 0; x -= 10) {
            MouseEvent at =
                    new MouseEvent(list, MouseEvent.MOUSE_MOVED, 0, 0, x, row.y + 10, 0, false);
            Point point = at.getLocationOnScreen();
            robot.mouseMove(point.x, point.y);
            robot.waitForIdle();
            if (String.valueOf(read(() -> list.getToolTipText(at))).contains(tip)) {
                robot.mousePress(InputEvent.BUTTON1_DOWN_MASK);
                robot.mouseRelease(InputEvent.BUTTON1_DOWN_MASK);
                return;
            }
        }
        throw new AssertionError("The row with " + words + " has no button " + tip);
    }

    void photograph(String name) throws IOException {
        robot.waitForIdle();
        robot.delay(500);
        Path file = Files.createDirectories(FOLDER.resolve("screenshots")).resolve(name + ".png");
        ImageIO.write(robot.createScreenCapture(screen()), "png", file.toFile());
    }

    /** It does not wait, since the action may open a dialog. */
    static void onScreen(Runnable action) {
        SwingUtilities.invokeLater(action);
    }

    static <T> T read(Callable<T> question) throws Exception {
        FutureTask<T> answer = new FutureTask<>(question);
        onScreen(answer);
        return answer.get();
    }

    private static <T> T await(String what, Callable<Optional<T>> search) throws Exception {
        List<T> found = new ArrayList<>();
        eventually(what, () -> read(search).map(found::add).isPresent());
        return found.get(0);
    }

    static <T> Stream<T> showing(Class<T> type) {
        return Arrays.stream(Window.getWindows())
                .flatMap(Desktop::within)
                .filter(component -> component.isShowing() && type.isInstance(component))
                .map(type::cast);
    }

    private static Stream<Component> within(Component root) {
        Component[] parts = root instanceof Container ? ((Container) root).getComponents() : null;
        if (root instanceof JMenu) {
            parts = ((JMenu) root).getMenuComponents();
        }
        return Stream.concat(Stream.of(root),
                Stream.ofNullable(parts).flatMap(Arrays::stream).flatMap(Desktop::within));
    }

    private static String text(Component component) {
        if (component instanceof JLabel) {
            return String.valueOf(((JLabel) component).getText());
        }
        return component instanceof JTextComponent ? ((JTextComponent) component).getText() : "";
    }

    private static Rectangle screen() {
        return new Rectangle(Toolkit.getDefaultToolkit().getScreenSize());
    }
}
