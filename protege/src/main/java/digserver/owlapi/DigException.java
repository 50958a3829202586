package digserver.owlapi;

import org.semanticweb.owlapi.reasoner.OWLReasonerRuntimeException;

/** The server cannot be used, or has refused a request. The message says what to do. */
public class DigException extends OWLReasonerRuntimeException {
    private static final long serialVersionUID = 1L;

    private final int code;

    DigException(int code, String message) {
        super(message);
        this.code = code;
    }

    DigException(String message, Throwable cause) {
        super(message, cause);
        this.code = 0;
    }

    /** The code of DIG's error, or 0 if no DIG reply came. */
    public int getCode() {
        return code;
    }
}
