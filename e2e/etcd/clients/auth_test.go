package clients

import (
	"cmp"
	"context"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/authpb"
	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"
)

var (
	users = []string{"root", "ada", "bob"}
	roles = []string{"root", "r1", "r2"}
	// No two begin alike: where they do, etcd may keep a range twice when it is granted again.
	grantable = [][2]string{{"\x00", "\x00"}, {"a", "b"}, {"a/1", ""}, {"a/2", "c"}, {"b", "\x00"}, {"c", ""}, {"d", "c"}}
)

// A store is a server and the token that each user has from it.
type store struct {
	conn   *grpc.ClientConn
	tokens map[string]string
}

// open does without etcd's client, which would send a call with an ended token a hundred times.
func open(t *testing.T, variable string) store {
	conn, err := grpc.NewClient(os.Getenv(variable), grpc.WithTransportCredentials(insecure.NewCredentials()))
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return store{conn, map[string]string{}}
}

// logIn leaves a user with no token while auth is off, or if the user does not exist.
func (s store) logIn(ctx context.Context, user string) {
	response, _ := pb.NewAuthClient(s.conn).Authenticate(ctx, &pb.AuthenticateRequest{Name: user, Password: user + "-pw"})
	s.tokens[user] = response.GetToken()
}

// as makes a call for a user, who like any client logs in again if the token has ended. A login
// that must fail is left out, because it takes Ark as long as one that succeeds.
func (s store) as(ctx context.Context, user string, exists bool, send call) (proto.Message, error) {
	attempt := func() (proto.Message, error) {
		if s.tokens[user] == "" {
			return send(ctx, s.conn)
		}
		return send(metadata.AppendToOutgoingContext(ctx, "token", s.tokens[user]), s.conn)
	}
	response, err := attempt()
	if text := status.Convert(err).Message(); user != "" && (text == "etcdserver: invalid auth token" || text == "etcdserver: user name is empty") {
		delete(s.tokens, user)
		if exists {
			s.logIn(ctx, user)
		}
		return attempt()
	}
	return response, err
}

// TestAuthDifferential has users call $ETCD_ENDPOINT and the real etcd at $REAL_ETCD, while their rights change.
func TestAuthDifferential(t *testing.T) {
	ark, etcd := open(t, "ETCD_ENDPOINT"), open(t, "REAL_ETCD")
	seed := number(cmp.Or(os.Getenv("SEED"), "1"))
	c := caller{rand.New(rand.NewPCG(uint64(seed), 1)), 1}
	total, outcomes := number(cmp.Or(os.Getenv("CALLS"), "5000")), map[string]int{}
	for i := range total {
		user := []string{"ada", "ada", "ada", "bob", "bob", "bob", "root", ""}[c.IntN(8)]
		request, send := c.nextOfData()
		withoutKnownDifferences(request)
		if c.oneIn(3) {
			request, send = c.nextOfAuth()
			if !c.oneIn(5) {
				user = "root"
			}
		}
		want, wantErr := etcd.as(t.Context(), user, true, send)
		got, gotErr := ark.as(t.Context(), user, etcd.tokens[user] != "", send)
		about := []any{"seed %d, call %d by %q: %T %v", seed, i, user, request, request}
		outcomes[status.Convert(wantErr).Message()]++
		// Ark checks every caller first. etcd first checks some requests, and lets anyone send a transaction with no key.
		if status.Convert(gotErr).Message() == "etcdserver: user name is empty" && (wantErr != nil || isEmpty(request)) {
			continue
		}
		require.Equal(t, status.Convert(wantErr).String(), status.Convert(gotErr).String(), about...)
		if wantErr == nil {
			c.revision = max(c.revision, withoutIdentity(want))
			withoutIdentity(got)
			require.Equal(t, prototext.Format(want), prototext.Format(got), about...)
		}
	}
	t.Logf("%d calls of users got equal answers: %v", total, outcomes)
	require.Greater(t, 10*outcomes["etcdserver: permission denied"], total/2)
	require.Greater(t, 3*outcomes[""], total)
}

func isEmpty(request proto.Message) bool {
	txn, ok := request.(*pb.TxnRequest)
	return ok && txn != nil && len(txn.Compare) == 0 &&
		!slices.ContainsFunc(slices.Concat(txn.Success, txn.Failure), func(each *pb.RequestOp) bool { return !isEmpty(each.GetRequestTxn()) })
}

// withoutKnownDifferences takes out the leases, and the ranges that end before they begin. See docs/using/etcd.md.
func withoutKnownDifferences(request proto.Message) {
	_ = protorange.Range(request.ProtoReflect(), func(path protopath.Values) error {
		message, ok := path.Index(-1).Value.Interface().(protoreflect.Message)
		if !ok {
			return nil
		}
		switch part := message.Interface().(type) {
		case *pb.PutRequest:
			part.Lease = 0
		case interface {
			GetKey() []byte
			GetRangeEnd() []byte
		}:
			if end := string(part.GetRangeEnd()); end != "\x00" && end <= string(part.GetKey()) {
				message.Clear(message.Descriptor().Fields().ByName("range_end"))
			}
		}
		return nil
	})
}

func (c caller) nextOfData() (proto.Message, call) {
	switch n := c.IntN(100); {
	case n < 25:
		return unary("KV/Put", c.put(), &pb.PutResponse{})
	case n < 50:
		return unary("KV/Range", c.read(), &pb.RangeResponse{})
	case n < 60:
		return unary("KV/DeleteRange", c.remove(), &pb.DeleteRangeResponse{})
	case n < 92:
		return unary("KV/Txn", c.txn(0, c.oneIn(5)), &pb.TxnResponse{})
	case n < 94:
		return unary("KV/Compact", &pb.CompactionRequest{Revision: max(2, c.recent())}, &pb.CompactionResponse{})
	}
	return replay(c.watch())
}

func (c caller) nextOfAuth() (proto.Message, call) {
	user, role, keys := users[c.IntN(len(users))], roles[c.IntN(len(roles))], grantable[c.IntN(len(grantable))]
	if user != "root" && role == "root" && !c.oneIn(10) {
		role = "r1"
	}
	switch n := c.IntN(100); {
	case n < 8:
		return unary("Auth/UserAdd", &pb.AuthUserAddRequest{Name: user, Password: user + "-pw"}, &pb.AuthUserAddResponse{})
	case n < 9:
		return unary("Auth/UserDelete", &pb.AuthUserDeleteRequest{Name: user}, &pb.AuthUserDeleteResponse{})
	case n < 10:
		return unary("Auth/UserChangePassword", &pb.AuthUserChangePasswordRequest{Name: user, Password: user + "-pw"}, &pb.AuthUserChangePasswordResponse{})
	case n < 22:
		return unary("Auth/UserGrantRole", &pb.AuthUserGrantRoleRequest{User: user, Role: role}, &pb.AuthUserGrantRoleResponse{})
	case n < 27:
		return unary("Auth/UserRevokeRole", &pb.AuthUserRevokeRoleRequest{Name: user, Role: role}, &pb.AuthUserRevokeRoleResponse{})
	case n < 33:
		return unary("Auth/RoleAdd", &pb.AuthRoleAddRequest{Name: role}, &pb.AuthRoleAddResponse{})
	case n < 35:
		return unary("Auth/RoleDelete", &pb.AuthRoleDeleteRequest{Role: role}, &pb.AuthRoleDeleteResponse{})
	case n < 57:
		permission := &authpb.Permission{PermType: authpb.Permission_Type(c.IntN(3)), Key: []byte(keys[0]), RangeEnd: []byte(keys[1])}
		return unary("Auth/RoleGrantPermission", &pb.AuthRoleGrantPermissionRequest{Name: role, Perm: permission}, &pb.AuthRoleGrantPermissionResponse{})
	case n < 67:
		keys = grantable[slices.Index(grantable, keys)%(len(grantable)-1)]
		return unary("Auth/RoleRevokePermission", &pb.AuthRoleRevokePermissionRequest{Role: role, Key: []byte(keys[0]), RangeEnd: []byte(keys[1])}, &pb.AuthRoleRevokePermissionResponse{})
	case n < 72:
		return unary("Auth/UserGet", &pb.AuthUserGetRequest{Name: user}, &pb.AuthUserGetResponse{})
	case n < 80:
		return unary("Auth/RoleGet", &pb.AuthRoleGetRequest{Role: role}, &pb.AuthRoleGetResponse{})
	case n < 83:
		return unary("Auth/UserList", &pb.AuthUserListRequest{}, &pb.AuthUserListResponse{})
	case n < 86:
		return unary("Auth/RoleList", &pb.AuthRoleListRequest{}, &pb.AuthRoleListResponse{})
	case n < 89:
		return unary("Auth/AuthStatus", &pb.AuthStatusRequest{}, &pb.AuthStatusResponse{})
	case n < 91:
		return unary("Auth/Authenticate", &pb.AuthenticateRequest{Name: user, Password: "wrong"}, &pb.AuthenticateResponse{})
	case n < 92:
		return unary("Auth/AuthDisable", &pb.AuthDisableRequest{}, &pb.AuthDisableResponse{})
	}
	return unary("Auth/AuthEnable", &pb.AuthEnableRequest{}, &pb.AuthEnableResponse{})
}
