<?xml version="1.0" encoding="UTF-8"?>
<plugin>
  <extension id="reasoner" point="org.protege.editor.owl.inference_reasonerfactory">
    <name value="digserver"/>
    <class value="digserver.protege.ReasonerInfo"/>
  </extension>
  <extension id="settings" point="org.protege.editor.owl.inference_preferences">
    <label value="digserver"/>
    <class value="digserver.protege.SettingsPanel"/>
  </extension>
  <extension id="explanation" point="org.protege.editor.owl.explanation">
    <name value="digserver"/>
    <class value="digserver.protege.Explainer"/>
  </extension>
  <extension id="inconsistency" point="org.protege.editor.owl.inconsistentOntologyExplanation">
    <name value="digserver"/>
    <class value="digserver.protege.InconsistencyExplainer"/>
  </extension>
</plugin>
