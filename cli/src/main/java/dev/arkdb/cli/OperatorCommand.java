package dev.arkdb.cli;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.client.transport.Address;
import dev.arkdb.operator.ArkOperator;
import dev.arkdb.operator.OperatorHttp;
import dev.arkdb.operator.members.GrpcLine;
import dev.arkdb.operator.reconcile.Settings;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.OperatorException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the Kubernetes operator. */
@Command(
    name = "operator",
    description = "Run the Kubernetes operator. The Helm chart starts this for you.",
    footer = {"  ark operator --image registry.example/ark:0.1.0 --watch shop,billing"})
final class OperatorCommand implements Callable<Integer> {
  @Option(
      names = "--image",
      paramLabel = "IMAGE",
      required = true,
      description = "The members' image, for new sets that name none.")
  private String image;

  @Option(
      names = "--watch",
      paramLabel = "NAMESPACE",
      split = ",",
      description = "Run the sets of these namespaces. Default: all.")
  private Set<String> watched = new TreeSet<>();

  @Option(
      names = "--no-nodes",
      description = "Do not look at nodes, and so do not hand over from a cordoned one.")
  private boolean noNodes;

  @Option(
      names = "--leader-election",
      description = "Act only while holding a Lease, so that several operators can run.")
  private boolean electLeader;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description = "Serve /metrics, /livez and /readyz here.")
  private @Nullable Address http;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Config config = Config.autoConfigure(null);
    if (config.getCurrentContext() == null && System.getenv("KUBERNETES_SERVICE_HOST") == null) {
      throw new CommandFailure(
          "There is no cluster to run in. Set KUBECONFIG, or install the Helm chart.");
    }
    var settings =
        new Settings(
            image,
            requireNonNullElse(config.getNamespace(), "default"),
            watched,
            !noNodes,
            electLeader);
    try {
      run(
          new ArkOperator(
              new KubernetesClientBuilder().withConfig(config).build(),
              settings,
              GrpcLine::new,
              Clock.systemUTC()));
    } catch (KubernetesClientException | OperatorException e) {
      Throwable cause = e;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      throw new CommandFailure(
          "The operator cannot start against "
              + config.getMasterUrl()
              + " ("
              + cause
              + "). Check that the cluster is up, the CRD is installed, and this account has the"
              + " chart's roles.");
    }
    return 0;
  }

  private void run(ArkOperator operator) throws IOException, InterruptedException {
    // No shutdown hook closes the operator: it may die at any point, and closing can hang.
    try (OperatorHttp unused =
        http == null
            ? null
            : new OperatorHttp(new InetSocketAddress(http.host(), http.port()), operator)) {
      operator.start();
      Thread.currentThread().join();
    }
  }
}
