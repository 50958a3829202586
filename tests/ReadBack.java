import java.io.File;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.FunctionalSyntaxDocumentFormat;
import org.semanticweb.owlapi.io.FileDocumentTarget;
import org.semanticweb.owlapi.model.OWLOntology;

/** Reads each file with the OWL API, and saves what it found beside it, in functional syntax. */
public final class ReadBack {
  private ReadBack() {}

  public static void main(String[] paths) throws Exception {
    for (String path : paths) {
      OWLOntology ontology =
          OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(path));
      ontology.saveOntology(
          new FunctionalSyntaxDocumentFormat(), new FileDocumentTarget(new File(path + ".back")));
    }
  }
}
