package digserver.protege;

import digserver.owlapi.DigReasonerFactory;
import org.protege.editor.core.prefs.Preferences;
import org.protege.editor.core.prefs.PreferencesManager;

/** The plug-in's part of Protégé's preferences. */
final class Settings {
    private static final String URL = "url";
    private static final String TOKEN = "token";
    private static final String SECONDS = "seconds";

    private final Preferences stored =
            PreferencesManager.getInstance().getApplicationPreferences("digserver");

    String url() {
        return stored.getString(URL, DigReasonerFactory.DEFAULT_URL);
    }

    String token() {
        return stored.getString(TOKEN, "");
    }

    /** The time limit of one request, or 0 for none. */
    int seconds() {
        return stored.getInt(SECONDS, 0);
    }

    void save(String url, String token, int seconds) {
        stored.putString(URL, url.isBlank() ? DigReasonerFactory.DEFAULT_URL : url);
        stored.putString(TOKEN, token);
        stored.putInt(SECONDS, seconds);
    }
}
