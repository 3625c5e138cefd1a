<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.arkdb</groupId>
    <artifactId>ark</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>ark-client</artifactId>
  <description>The public gRPC API and the Java client</description>

  <properties>
    <!-- Generated code refuses a runtime older than its generator, and runs on later ones. So the client is built
         with the protobuf that gRPC itself asks for, and an application's own version is new enough. -->
    <least.protobuf.version>3.25.9</least.protobuf.version>
    <linked.protobuf.version>${protobuf.version}</linked.protobuf.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-netty-shaded</artifactId>
    </dependency>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-protobuf</artifactId>
    </dependency>
    <dependency>
      <groupId>io.grpc</groupId>
      <artifactId>grpc-stub</artifactId>
    </dependency>
    <dependency>
      <groupId>com.google.protobuf</groupId>
      <artifactId>protobuf-java</artifactId>
      <version>${linked.protobuf.version}</version>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>io.github.ascopes</groupId>
        <artifactId>protobuf-maven-plugin</artifactId>
        <configuration>
          <protocVersion>${least.protobuf.version}</protocVersion>
        </configuration>
      </plugin>
      <!-- Both come after the phase "package", which is as far as ./ark builds. -->
      <plugin>
        <artifactId>maven-source-plugin</artifactId>
        <version>3.4.0</version>
        <executions>
          <execution>
            <phase>verify</phase>
            <goals>
              <goal>jar-no-fork</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-javadoc-plugin</artifactId>
        <version>3.12.0</version>
        <configuration>
          <doclint>none</doclint>
          <quiet>true</quiet>
          <excludePackageNames>dev.arkdb.client.routing:dev.arkdb.client.tls</excludePackageNames>
        </configuration>
        <executions>
          <execution>
            <phase>verify</phase>
            <goals>
              <goal>jar</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Only where the client is compiled. An application that names no protobuf gets the current one, which its
         own generated code may need. -->
    <profile>
      <id>in-the-sources</id>
      <activation>
        <file>
          <exists>${basedir}/src/main/proto</exists>
        </file>
      </activation>
      <properties>
        <linked.protobuf.version>${least.protobuf.version}</linked.protobuf.version>
      </properties>
    </profile>
  </profiles>
</project>
