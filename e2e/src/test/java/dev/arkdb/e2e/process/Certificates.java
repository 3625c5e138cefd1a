package dev.arkdb.e2e.process;

import java.nio.file.Path;

/** Makes certificates with openssl. Every TLS directory trusts the authority named "ours". */
public final class Certificates {
  private final LocalSet set;

  public Certificates(LocalSet set) {
    this.set = set;
  }

  public void authority(String name) {
    openssl("-subj /CN=" + name + " -keyout " + name + ".key -out " + name + ".crt");
  }

  public Path issue(String folder, String authority, String setName, String role) {
    return issue(folder, authority, "/O=" + setName + "/OU=" + role);
  }

  public Path issue(String folder, String authority, String subject) {
    return issueFor("IP:127.0.0.1", folder, authority, subject);
  }

  public Path issueFor(String hosts, String folder, String authority, String subject) {
    set.cli().shell("mkdir " + folder + " && cp ours.crt " + folder + "/ca.crt").ok();
    openssl(
        String.join(
            " ",
            "-subj " + subject,
            "-CA",
            authority + ".crt",
            "-CAkey",
            authority + ".key",
            "-addext basicConstraints=CA:FALSE -addext subjectAltName=" + hosts,
            "-keyout",
            folder + "/tls.key",
            "-out",
            folder + "/tls.crt"));
    return set.scratch().resolve(folder);
  }

  private void openssl(String arguments) {
    set.cli()
        .shell(
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 "
                + arguments)
        .ok();
  }
}
