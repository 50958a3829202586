<?xml version="1.0" encoding="UTF-8"?>
<!-- For Protégé's launcher. Each group of bundles starts after the one before it. -->
<launch>
  <frameworkProperties>
    <property name="org.osgi.framework.bootdelegation" value="sun.*,com.sun.*"/>
  </frameworkProperties>
  <bundles>
    <search path="target/desktop/bundles"/>
    <bundle name="protege-common.jar"/>
  </bundles>
  <bundles>
    <search path="target/desktop/bundles"/>
    <bundle name="org.eclipse.equinox.common.jar"/>
    <bundle name="org.eclipse.equinox.supplement.jar"/>
  </bundles>
  <bundles>
    <search path="target/desktop/bundles"/>
    <bundle name="org.eclipse.equinox.registry.jar"/>
    <bundle name="protege-editor-core.jar"/>
  </bundles>
  <bundles><search path="target/desktop/bundles"/></bundles>
  <bundles><search path="target/desktop/plugins"/></bundles>
</launch>
