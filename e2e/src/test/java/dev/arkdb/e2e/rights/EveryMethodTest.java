package dev.arkdb.e2e.rights;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.Descriptors;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.PipelineGrpc;
import io.grpc.Channel;
import io.grpc.MethodDescriptor;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A method that is added later fails here until it refuses a user with no rights. */
@Tag("slow")
class EveryMethodTest {
  @RegisterExtension static final SharedSet SHARED = new SharedSet();

  /**
   * What a user with no rights may call. The first four are open to a caller who has not logged in.
   */
  private static final List<String> OPEN =
      List.of(
          "grpc.",
          "arkdb.v1.Users/Login",
          "etcdserverpb.Auth/Authenticate",
          "etcdserverpb.Auth/AuthStatus",
          "arkdb.v1.Admin/Status",
          "etcdserverpb.Cluster/MemberList",
          "etcdserverpb.Maintenance/Status");

  /** Valid requests, by the name of their message. Any other is sent empty. */
  private static final Map<String, String> REQUESTS =
      Stream.of(
              "arkdb.v1.PutRequest arkdb.v1.DeleteRequest arkdb.v1.IncrementRequest"
                  + " arkdb.v1.GetRequest = collection: 'c' key: 'k'",
              "arkdb.v1.ScanRequest arkdb.v1.WatchRequest arkdb.v1.ChangesRequest = collection:"
                  + " 'c'",
              "arkdb.v1.WriteRequest = operations {grant {ttl_millis: 5000}}",
              "arkdb.v1.RightsRequest = users_from: ''",
              "arkdb.v1.WatchCommands = open {id: 1 request {collection: 'c'}}",
              "etcdserverpb.RangeRequest etcdserverpb.PutRequest etcdserverpb.DeleteRangeRequest"
                  + " v3lockpb.UnlockRequest = key: 'k'",
              "etcdserverpb.TxnRequest = compare {key: 'k'}",
              "etcdserverpb.WatchRequest = create_request {key: 'k'}",
              "etcdserverpb.LeaseRevokeRequest etcdserverpb.LeaseKeepAliveRequest"
                  + " etcdserverpb.LeaseTimeToLiveRequest = ID: 7",
              "etcdserverpb.AlarmRequest = action: DEACTIVATE",
              "v3electionpb.ProclaimRequest v3electionpb.ResignRequest = leader {key: 'k'}")
          .flatMap(
              line ->
                  Stream.of(line.split(" = ", -1)[0].split(" ", -1))
                      .map(type -> Map.entry(type, line.split(" = ", -1)[1])))
          .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));

  @ParameterizedTest
  @ValueSource(strings = {"primary", "secondary"})
  void aUserWithNoRightsCanCallNextToNothing(String through) throws Exception {
    assertRefusedAllBut(
        OPEN,
        SHARED.team(through).channel(),
        "(?s)(?!.*BAD_PASSWORD).*(PERMISSION_DENIED|code: DENIED|permission denied).*");
  }

  @ParameterizedTest
  @ValueSource(strings = {"primary", "secondary"})
  void aCallerWithNoCertificateCanOnlyLogIn(String through) throws Exception {
    assertRefusedAllBut(
        OPEN.subList(0, 4),
        SHARED.channel(through, SHARED.authorityAlone()),
        "(?s).*(has not logged in|user name is empty|certificate with the role member).*");
  }

  private static void assertRefusedAllBut(List<String> open, Channel channel, String refusal)
      throws Exception {
    var outcomes = new TreeMap<String, String>();
    for (Descriptors.MethodDescriptor method : methods(channel)) {
      String name = method.getService().getFullName() + "/" + method.getName();
      if (name.equals(PipelineGrpc.getExchangeMethod().getFullMethodName())) {
        for (Descriptors.FieldDescriptor kind :
            Call.getDescriptor().getOneofs().get(0).getFields()) {
          Call call =
              Call.newBuilder().setId(1).setField(kind, request(kind.getMessageType())).build();
          String twin =
              kind.getName().equals("login")
                  ? "arkdb.v1.Users/Login "
                  : kind.getName().equals("status") ? "arkdb.v1.Admin/Status " : "";
          outcomes.put(
              twin + name + "." + kind.getName(),
              outcome(channel, method, Calls.newBuilder().addCalls(call).build()));
        }
      } else if (!name.startsWith("grpc.")) {
        outcomes.put(name, outcome(channel, method, request(method.getInputType())));
      }
    }

    assertThat(outcomes)
        .hasSizeGreaterThan(70)
        .containsKeys("arkdb.internal.Backup/Read", "etcdserverpb.KV/Txn");
    outcomes
        .entrySet()
        .removeIf(
            each ->
                open.stream().anyMatch(each.getKey()::startsWith)
                    != each.getValue().matches(refusal));
    assertThat(outcomes).isEmpty();
  }

  private static Message request(Descriptors.Descriptor type) throws TextFormat.ParseException {
    DynamicMessage.Builder request = DynamicMessage.newBuilder(type);
    TextFormat.merge(REQUESTS.getOrDefault(type.getFullName(), ""), request);
    return request.build();
  }

  /** The first response as text, or else how the call ended. */
  private static String outcome(
      Channel channel, Descriptors.MethodDescriptor method, Message request) {
    MethodDescriptor<Message, Message> wire =
        MethodDescriptor.<Message, Message>newBuilder(
                ProtoUtils.marshaller(request),
                ProtoUtils.marshaller(DynamicMessage.getDefaultInstance(method.getOutputType())))
            .setFullMethodName(method.getService().getFullName() + "/" + method.getName())
            .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
            .build();
    try (var call = new OpenCall<>(channel, wire)) {
      Optional<Message> first =
          (method.isClientStreaming() ? call.send(request) : call.sendLast(request)).next();
      // A pipeline also carries the member's news, which answer no call.
      while (request instanceof Calls
          && first.isPresent()
          && first.get().getAllFields().keySet().stream()
              .noneMatch(field -> field.getName().equals("answers"))) {
        first = call.next();
      }
      return first.isPresent()
          ? TextFormat.printer().printToString(first.get())
          : call.end().toString();
    }
  }

  /** As the member itself describes them. */
  private static List<Descriptors.MethodDescriptor> methods(Channel channel) throws Exception {
    var files = new HashMap<String, FileDescriptorProto>();
    var names = new ArrayList<String>();
    try (var reflection =
        new OpenCall<>(channel, ServerReflectionGrpc.getServerReflectionInfoMethod())) {
      reflection
          .send(ServerReflectionRequest.newBuilder().setListServices("").build())
          .next()
          .orElseThrow()
          .getListServicesResponse()
          .getServiceList()
          .forEach(service -> names.add(service.getName()));
      for (String name : names) {
        ServerReflectionResponse described =
            reflection
                .send(ServerReflectionRequest.newBuilder().setFileContainingSymbol(name).build())
                .next()
                .orElseThrow();
        for (ByteString bytes :
            described.getFileDescriptorResponse().getFileDescriptorProtoList()) {
          FileDescriptorProto file = FileDescriptorProto.parseFrom(bytes);
          files.put(file.getName(), file);
        }
      }
    }
    var methods = new ArrayList<Descriptors.MethodDescriptor>();
    for (String file : files.keySet()) {
      link(file, files).getServices().stream()
          .filter(service -> names.remove(service.getFullName()))
          .forEach(service -> methods.addAll(service.getMethods()));
    }
    assertThat(names).as("the services with no description").isEmpty();
    return methods;
  }

  private static Descriptors.FileDescriptor link(
      String name, Map<String, FileDescriptorProto> files)
      throws Descriptors.DescriptorValidationException {
    var imports = new ArrayList<Descriptors.FileDescriptor>();
    for (String imported : files.get(name).getDependencyList()) {
      imports.add(link(imported, files));
    }
    return Descriptors.FileDescriptor.buildFrom(
        files.get(name), imports.toArray(Descriptors.FileDescriptor[]::new));
  }
}
