// Package common runs etcd's own tests of auth against Ark. e2e/etcd/tools lays those tests beside
// this file, straight from etcd's module.
package common

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/tests/v3/framework/config"
	"go.etcd.io/etcd/tests/v3/framework/e2e"
	"go.etcd.io/etcd/tests/v3/framework/interfaces"
)

var (
	WithAuth      = e2e.WithAuth
	WithAuthToken = e2e.WithAuthToken
	WithEndpoints = e2e.WithEndpoints
)

func init() {
	testRunner = runner{}
	clusterTestCases = func() []testCase {
		return []testCase{{name: "Ark", config: config.ClusterConfig{ClusterSize: 1}}}
	}
}

// A runner gives each test a new set, made by the program $ARK, and calls it through etcdctl.
type runner struct{}

func (runner) TestMain(m *testing.M) {
	e2e.BinPath.Etcdctl = "etcdctl"
	// The tests give these as flags, and etcdctl refuses to have both.
	for _, name := range []string{"ENDPOINTS", "COMMAND_TIMEOUT", "DIAL_TIMEOUT"} {
		_ = os.Unsetenv("ETCDCTL_" + name)
	}
	code := m.Run()
	for _, unused := range spares {
		unused.remove()
	}
	os.Exit(code)
}

// Sets that no test has used yet, by their size.
var spares = map[int]*set{}

// BeforeTest founds sets ahead of need. Many tests allow ten seconds in all, which on a small
// machine the start of three Java processes would use up.
func (runner) BeforeTest(tb testing.TB) {
	for _, size := range []int{1, 3} {
		if spares[size] == nil {
			spares[size] = found(tb, size)
		}
	}
}

func (runner) NewCluster(_ context.Context, tb testing.TB, options ...config.ClusterOption) interfaces.Cluster {
	size := config.NewClusterConfig(options...).ClusterSize
	taken := spares[size]
	delete(spares, size)
	if taken == nil {
		taken = found(tb, size)
	}
	tb.Cleanup(taken.remove)
	return taken
}

func found(tb testing.TB, size int) *set {
	directory, err := os.MkdirTemp("", "ark-auth")
	require.NoError(tb, err)
	founded, arguments := &set{directory: directory}, []string{"init", "--timeout", "60s"}
	for i := range size {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(tb, err)
		require.NoError(tb, listener.Close())
		next := &member{address: listener.Addr().String(), directory: fmt.Sprintf("%s/m%d", directory, i)}
		require.NoError(tb, next.launch())
		founded.members = append(founded.members, next)
		founded.endpoints = append(founded.endpoints, "http://"+next.address)
		arguments = append(arguments, fmt.Sprintf("m%d=%s", i, next.address))
	}
	output, err := exec.Command(os.Getenv("ARK"), arguments...).CombinedOutput()
	require.NoError(tb, err, string(output))
	return founded
}

type set struct {
	members   []interfaces.Member
	endpoints []string
	directory string
}

func (s *set) remove() {
	for _, each := range s.members {
		each.Stop()
	}
	_ = os.RemoveAll(s.directory)
}

func (s *set) Members() []interfaces.Member { return s.members }

func (s *set) Endpoints() []string { return s.endpoints }

// WaitLeader need not wait: a call that needs the primary does.
func (s *set) WaitLeader(testing.TB) int { return 0 }

// Close leaves the members to the test's clean-up.
func (s *set) Close() error { return nil }

func (s *set) Client(options ...config.ClientOption) (interfaces.Client, error) {
	return e2e.NewEtcdctl(e2e.ClientConfig{}, s.endpoints, options...)
}

type member struct {
	address, directory string
	process            *exec.Cmd
}

func (m *member) launch() error {
	m.process = exec.Command(os.Getenv("ARK"), "serve", "--exit-with-parent", "--dir", m.directory, "--listen", m.address)
	m.process.Env = append(os.Environ(), "ARK_JAVA_OPTS=-Xmx128m -XX:TieredStopAtLevel=1")
	return m.process.Start()
}

// Start returns once the member answers, which with auth on is a refusal.
func (m *member) Start(ctx context.Context) error {
	if err := m.launch(); err != nil {
		return err
	}
	output, err := exec.CommandContext(ctx, os.Getenv("ARK"), "status", "--timeout", "60s", "--endpoints", m.address).CombinedOutput()
	if strings.Contains(string(output), "has not logged in") {
		return nil
	}
	return err
}

func (m *member) Stop() {
	_ = m.process.Process.Kill()
	_ = m.process.Wait()
}

func (m *member) Client() interfaces.Client {
	client, _ := e2e.NewEtcdctl(e2e.ClientConfig{}, []string{"http://" + m.address})
	return client
}
