<?xml version="1.0" encoding="UTF-8"?>
<!-- The Java reasoners that digserver is compared with. Each has a profile, and so a class path,
     of its own, since they need different versions of the OWL API. jars.py runs this. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>digserver</groupId>
  <artifactId>peers</artifactId>
  <version>0</version>
  <packaging>pom</packaging>

  <dependencies>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>1.7.36</version>
    </dependency>
  </dependencies>

  <profiles>
    <profile>
      <id>hermit</id>
      <dependencies>
        <dependency>
          <groupId>net.sourceforge.owlapi</groupId>
          <artifactId>org.semanticweb.hermit</artifactId>
          <version>1.4.5.519</version>
        </dependency>
      </dependencies>
    </profile>
    <!-- HermiT on the OWL API that Protégé has, for which the plug-in is written. -->
    <profile>
      <id>plugin</id>
      <dependencies>
        <dependency>
          <groupId>net.sourceforge.owlapi</groupId>
          <artifactId>owlapi-apibinding</artifactId>
          <version>4.5.29</version>
        </dependency>
        <dependency>
          <groupId>net.sourceforge.owlapi</groupId>
          <artifactId>org.semanticweb.hermit</artifactId>
          <version>1.4.5.456</version>
          <exclusions>
            <exclusion><groupId>net.sourceforge.owlapi</groupId><artifactId>*</artifactId></exclusion>
            <exclusion><groupId>org.apache.ws.commons.axiom</groupId><artifactId>*</artifactId></exclusion>
          </exclusions>
        </dependency>
      </dependencies>
    </profile>
    <profile>
      <id>openllet</id>
      <dependencies>
        <dependency>
          <groupId>com.github.galigator.openllet</groupId>
          <artifactId>openllet-owlapi</artifactId>
          <version>2.6.5</version>
        </dependency>
      </dependencies>
    </profile>
    <profile>
      <id>jfact</id>
      <dependencies>
        <dependency>
          <groupId>net.sourceforge.owlapi</groupId>
          <artifactId>jfact</artifactId>
          <version>5.0.3</version>
        </dependency>
        <!-- The version that JFact asks for does not start on Java 17. -->
        <dependency>
          <groupId>net.sourceforge.owlapi</groupId>
          <artifactId>owlapi-distribution</artifactId>
          <version>5.1.20</version>
        </dependency>
      </dependencies>
    </profile>
    <profile>
      <id>elk</id>
      <dependencies>
        <dependency>
          <groupId>io.github.liveontologies</groupId>
          <artifactId>elk-owlapi</artifactId>
          <version>0.6.0</version>
        </dependency>
      </dependencies>
    </profile>
  </profiles>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.8.1</version>
      </plugin>
    </plugins>
  </build>
</project>
