package digserver.owlapi;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** The {@code digserver} of the PATH, serving from memory on a free port. */
public final class Server implements AutoCloseable {
    private static final int PATIENCE_SECONDS = 60;

    private final String token;
    private final Path log;
    private Process process;
    private int port;

    public Server(String token) throws IOException {
        this.token = token;
        log = Files.createTempFile("digserver", ".log");
        start();
    }

    /** After a stop, it starts on the same port, and empty. */
    public void start() throws IOException {
        ProcessBuilder command =
                new ProcessBuilder("digserver", "serve", "--in-memory", "--port", "" + port);
        command.environment().put("DIGSERVER_TOKEN", token);
        process = command.redirectError(log.toFile()).start();
        String greeting = new BufferedReader(
                new InputStreamReader(process.getInputStream(), StandardCharsets.UTF_8)).readLine();
        if (greeting == null) {
            throw new IOException("The server did not start: " + Files.readString(log));
        }
        port = Integer.parseInt(greeting.replaceAll(".*:(\\d+)/.*", "$1"));
    }

    public void stop() {
        process.destroyForcibly().onExit().join();
    }

    public String url() {
        return "http://127.0.0.1:" + port + "/";
    }

    public DigReasonerFactory factory() {
        return new DigReasonerFactory(url(), token);
    }

    /** The lines of the log that hold some text. */
    public List<String> logged(String text) {
        try {
            return Files.readAllLines(log).stream()
                    .filter(line -> line.contains(text))
                    .collect(Collectors.toList());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public int knowledgeBases() throws IOException, InterruptedException {
        return gauge("digserver_kbs");
    }

    /** Whether a request is running, besides the one that asks this. */
    public boolean isWorking() throws IOException, InterruptedException {
        return gauge("digserver_requests_in_progress") > 1;
    }

    private int gauge(String name) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create(url() + "metrics"))
                .header("Authorization", "Bearer " + token)
                .version(HttpClient.Version.HTTP_1_1)
                .build();
        String metrics = HttpClient.newHttpClient()
                .send(request, HttpResponse.BodyHandlers.ofString())
                .body();
        return Integer.parseInt(metrics.replaceAll("(?s).*\n" + name + " (\\d+).*", "$1"));
    }

    public static void eventually(String what, Callable<Boolean> condition) throws Exception {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(PATIENCE_SECONDS);
        while (!condition.call()) {
            if (System.nanoTime() > deadline) {
                throw new AssertionError("Waited in vain for " + what);
            }
            Thread.sleep(50);
        }
    }

    @Override
    public void close() throws IOException {
        stop();
        Files.delete(log);
    }
}
