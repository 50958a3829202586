package digserver.protege;

import java.awt.BorderLayout;
import javax.swing.JPasswordField;
import javax.swing.JSpinner;
import javax.swing.JTextField;
import javax.swing.SpinnerNumberModel;
import org.protege.editor.core.ui.preferences.PreferencesLayoutPanel;
import org.protege.editor.owl.ui.preferences.OWLPreferencesPanel;

/** The tab under Reasoner, Configure. */
public final class SettingsPanel extends OWLPreferencesPanel {
    private static final long serialVersionUID = 1L;
    private static final int COLUMNS = 30;

    private final JTextField url = new JTextField(COLUMNS);
    private final JPasswordField token = new JPasswordField(COLUMNS);
    private final SpinnerNumberModel seconds = new SpinnerNumberModel(0, 0, 1_000_000, 10);

    @Override
    public void initialise() {
        Settings settings = new Settings();
        url.setText(settings.url());
        token.setText(settings.token());
        seconds.setValue(settings.seconds());

        PreferencesLayoutPanel form = new PreferencesLayoutPanel();
        form.addGroup("Server URL");
        form.addGroupComponent(url);
        form.addHelpText("The address that 'digserver serve' prints");
        form.addGroup("Token");
        form.addGroupComponent(token);
        form.addHelpText("Only if the server has one. It is stored unencrypted");
        form.addGroup("Time limit");
        form.addGroupComponent(new JSpinner(seconds));
        form.addHelpText("Seconds for each request; with 0, only the server's own limit applies");
        form.addSeparator();
        form.addHelpText("Changes apply when the reasoner is next started");
        setLayout(new BorderLayout());
        add(form, BorderLayout.NORTH);
    }

    @Override
    public void applyChanges() {
        new Settings().save(
                url.getText(), new String(token.getPassword()), seconds.getNumber().intValue());
    }

    @Override
    public void dispose() {
    }
}
