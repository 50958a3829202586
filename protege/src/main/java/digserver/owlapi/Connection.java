package digserver.owlapi;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.net.ConnectException;
import java.net.HttpRetryException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import javax.xml.stream.XMLStreamException;
import org.semanticweb.owlapi.reasoner.InconsistentOntologyException;
import org.semanticweb.owlapi.reasoner.ReasonerInterruptedException;
import org.semanticweb.owlapi.reasoner.TimeOutException;

/**
 * Posts requests to one server. Giving one up closes its socket, which stops the server's work.
 *
 * <p>Before Java 16, {@code HttpClient} cannot do that; {@code HttpURLConnection} can.
 */
final class Connection {
    private static final int POLL_MILLISECONDS = 20;
    private static final int CONNECT_MILLISECONDS = 10_000;
    private static final int CHUNK_BYTES = 1 << 18;
    private static final ExecutorService THREADS = Executors.newCachedThreadPool(work -> {
        Thread thread = new Thread(work, "digserver request");
        thread.setDaemon(true);
        return thread;
    });

    /** Writes the children of a request, as often as it is asked to. */
    interface Content {
        void write(Writer out) throws IOException;
    }

    private final URI url;
    private final String token;
    private final long milliseconds;
    private int running;
    private volatile boolean interrupted;

    Connection(URI url, String token, long milliseconds) {
        this.url = url;
        this.token = token;
        this.milliseconds = milliseconds;
    }

    /** A connection to the same server that is interrupted apart from this one. */
    Connection withLimit(long limit) {
        return new Connection(url, token, limit);
    }

    /** Stops what is running now, and nothing that begins afterwards. */
    synchronized void interrupt() {
        interrupted = running > 0;
    }

    /** Runs several requests, so that an interrupt between two of them is not lost. */
    <T> T interruptibly(Supplier<T> work) {
        synchronized (this) {
            running++;
        }
        try {
            return work.get();
        } finally {
            synchronized (this) {
                running--;
                interrupted &= running > 0;
            }
        }
    }

    /** The root of the reply. An error in it is thrown. */
    Reply post(String request, String attributes, Content content) {
        Content body = out -> {
            out.write(OwlXml.start(request, attributes));
            content.write(out);
            out.write(OwlXml.end(request));
        };
        Reply reply = interruptibly(() -> delivered(body));
        for (Reply error : reply.children) {
            if (error.is("error")) {
                throw error.text().equals("Inconsistent KB")
                        ? new InconsistentOntologyException()
                        : new DigException(error.numbers("code")[0], error.get("message"));
            }
        }
        return reply;
    }

    Reply post(String request, String attributes) {
        return post(request, attributes, out -> { });
    }

    DigException unfit(String problem, Throwable cause) {
        return new DigException(problem.replace("URL", url.toString()), cause);
    }

    private Reply delivered(Content body) {
        // A connection that was kept open breaks if the server has restarted since.
        for (int attempt = 1; ; attempt++) {
            try {
                return awaited(body);
            } catch (IOException e) {
                if (attempt == 2 || e instanceof ConnectException) {
                    throw unfit("Start the server with 'digserver serve', or correct its address: "
                            + "nothing answers at URL (" + e.getMessage() + ").", e);
                }
            }
        }
    }

    private Reply awaited(Content body) throws IOException {
        HttpURLConnection http = (HttpURLConnection) url.toURL().openConnection();
        Future<Reply> reply = THREADS.submit(() -> exchange(http, body));
        long began = System.nanoTime();
        try {
            while (!interrupted) {
                try {
                    return reply.get(POLL_MILLISECONDS, TimeUnit.MILLISECONDS);
                } catch (TimeoutException e) {
                    if (TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - began) > milliseconds) {
                        throw new TimeOutException("Raise the reasoner's time limit: digserver "
                                + "had not answered after " + milliseconds / 1000.0 + " s.");
                    }
                }
            }
            throw new ReasonerInterruptedException("The request was cancelled.");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ReasonerInterruptedException(e);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof IOException) {
                throw (IOException) e.getCause();
            }
            throw e.getCause() instanceof DigException
                    ? (DigException) e.getCause()
                    : unfit("The request to URL failed: " + e.getCause(), e.getCause());
        } finally {
            if (reply.cancel(true)) {
                THREADS.execute(http::disconnect); // it may have to wait for a read
            }
        }
    }

    private Reply exchange(HttpURLConnection http, Content body) throws IOException {
        http.setDoOutput(true);
        http.setChunkedStreamingMode(CHUNK_BYTES);
        http.setConnectTimeout(CONNECT_MILLISECONDS);
        http.setInstanceFollowRedirects(false);
        http.setRequestProperty("Content-Type", "text/xml; charset=UTF-8");
        if (!token.isEmpty()) {
            http.setRequestProperty("Authorization", "Bearer " + token);
        }
        Writer out = new BufferedWriter(
                new OutputStreamWriter(http.getOutputStream(), StandardCharsets.UTF_8));
        if (Thread.interrupted()) { // given up before there was a socket to close
            http.disconnect();
            return null;
        }
        body.write(out);
        out.close();
        check(status(http));
        try (InputStream stream = http.getInputStream()) {
            return Reply.read(stream);
        } catch (XMLStreamException e) {
            if (e.getNestedException() instanceof IOException) {
                throw (IOException) e.getNestedException();
            }
            throw unfit("Correct the server's address: what answers at URL is not digserver.", e);
        }
    }

    private static int status(HttpURLConnection http) throws IOException {
        try {
            return http.getResponseCode();
        } catch (HttpRetryException e) {
            return e.responseCode();
        }
    }

    private void check(int status) {
        if (status == HttpURLConnection.HTTP_UNAUTHORIZED) {
            throw unfit(token.isEmpty()
                    ? "Give the reasoner the server's token: URL needs one."
                    : "Correct the token: the server at URL refuses it.", null);
        }
        if (status == HttpURLConnection.HTTP_FORBIDDEN) {
            throw unfit("Add the server's name to its setting server.allowed_hosts, or use its "
                    + "IP address: URL refuses the request.", null);
        }
        if (status != HttpURLConnection.HTTP_OK) {
            throw unfit("Correct the server's address: URL answers with the HTTP status " + status
                    + ".", null);
        }
    }
}
