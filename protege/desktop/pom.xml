<?xml version="1.0" encoding="UTF-8"?>
<!-- Copies the bundles of Protégé's own distribution, and its DL Query tab, into target/desktop. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>digserver</groupId>
  <artifactId>desktop</artifactId>
  <version>0</version>
  <packaging>pom</packaging>

  <dependencies>
    <dependency>
      <groupId>edu.stanford.protege</groupId>
      <artifactId>protege-editor-owl</artifactId>
      <version>5.6.5</version>
    </dependency>
    <!-- Protégé's own, older build of this bundle is not published. This one needs the next. -->
    <dependency>
      <groupId>org.eclipse.platform</groupId>
      <artifactId>org.eclipse.equinox.supplement</artifactId>
      <version>1.7.0</version>
    </dependency>
    <dependency>
      <groupId>org.osgi</groupId>
      <artifactId>org.osgi.service.log</artifactId>
      <version>1.3.0</version>
    </dependency>
    <dependency>
      <groupId>javax.xml.bind</groupId>
      <artifactId>jaxb-api</artifactId>
      <version>2.3.1</version>
    </dependency>
  </dependencies>

  <build>
    <defaultGoal>dependency:copy-dependencies dependency:copy</defaultGoal>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.8.1</version>
        <configuration>
          <outputDirectory>../target/desktop/bundles</outputDirectory>
          <stripVersion>true</stripVersion>
          <includeArtifactIds>
            protege-launcher, protege-common, protege-editor-core, protege-editor-owl,
            org.apache.felix.main, org.eclipse.equinox.common, org.eclipse.equinox.registry,
            org.eclipse.equinox.supplement, owlapi-osgidistribution, guava, jsr305, commons-io,
            maven-artifact, org.apache.servicemix.bundles.javax-inject, org.eclipse.jgit, JavaEWAH,
            slf4j-api, log4j-over-slf4j, jul-to-slf4j, logback-core, logback-classic,
            org.osgi.service.log, jaxb-api, javax.activation
          </includeArtifactIds>
          <artifactItems>
            <artifactItem>
              <groupId>edu.stanford.protege</groupId>
              <artifactId>org.coode.dlquery</artifactId>
              <version>4.0.1</version>
              <outputDirectory>../target/desktop/plugins</outputDirectory>
            </artifactItem>
          </artifactItems>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
