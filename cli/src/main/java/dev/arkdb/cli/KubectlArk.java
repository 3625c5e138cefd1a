package dev.arkdb.cli;

import dev.arkdb.cli.kubectl.Chore;
import dev.arkdb.cli.kubectl.Kubectl;
import dev.arkdb.cli.kubectl.Tunnel;
import dev.arkdb.cli.startup.ClassArchive;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The entry point of {@code kubectl ark}: any ark command, against a set in a cluster. */
@Command(
    name = "kubectl ark",
    mixinStandardHelpOptions = true,
    versionProvider = Ark.Version.class,
    sortOptions = false,
    description =
        "Run an ark command against a set in the cluster, through a port-forward and with the set's"
            + " own credentials.",
    footer = {
      "",
      "Beside ark's own commands, these work on the set's pods and volumes:",
      "  restart          Restart the members one at a time.",
      "  replace MEMBER   Rebuild a member on a new volume.",
      "  backup           With no FILE, run the scheduled backup now.",
      "",
      "Examples:",
      "  kubectl ark orders status",
      "  kubectl ark -n shop orders put colours sky blue"
    })
public final class KubectlArk implements Callable<Integer> {
  @Option(
      names = {"-n", "--namespace"},
      paramLabel = "NAME",
      description = "As for kubectl.")
  private @Nullable String namespace;

  @Option(names = "--context", paramLabel = "NAME", description = "As for kubectl.")
  private @Nullable String context;

  @Option(names = "--kubeconfig", paramLabel = "FILE", description = "As for kubectl.")
  private @Nullable String kubeconfig;

  @Option(
      names = "--member",
      paramLabel = "NAME",
      description = "The pod to go through. Default: the primary's.")
  private @Nullable String member;

  @Parameters(index = "0", paramLabel = "SET", description = "The name of an ArkReplicaSet.")
  private String set;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "An ark command and its arguments.")
  private List<String> command;

  private KubectlArk() {}

  public static void main(String[] arguments) {
    ClassArchive.discardIfRefused();
    System.exit(
        Ark.configured(new CommandLine(new KubectlArk()))
            .setStopAtPositional(true)
            .execute(arguments));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (command.get(0).startsWith("-")) {
      throw CommandFailure.usage(
          "The flag "
              + command.get(0)
              + " is out of place. Write: kubectl ark [-n NAMESPACE] SET COMMAND [FLAGS]");
    }
    var flags = new TreeMap<String, @Nullable String>();
    flags.put("--namespace", namespace);
    flags.put("--context", context);
    flags.put("--kubeconfig", kubeconfig);
    var kubectl =
        new Kubectl(
            flags.entrySet().stream()
                .filter(flag -> flag.getValue() != null)
                .map(flag -> flag.getKey() + "=" + flag.getValue())
                .toList());
    // A hook, since Ctrl-C is how "watch" ends, and a private key must not stay behind.
    Runtime.getRuntime().addShutdownHook(new Thread(kubectl::close));
    Optional<Chore> chore = Chore.named(command, kubectl, set);
    if (chore.isPresent()) {
      return Ark.configured(new CommandLine(chore.get()))
          .execute(command.stream().skip(1).toArray(String[]::new));
    }
    return Ark.runWith(new Tunnel(kubectl).open(set, member), command.toArray(String[]::new));
  }
}
