// Package robustness points etcd's traffic generator and validators at the members in
// $ETCD_ENDPOINT (comma-separated), which must never have been written to. $TRAFFIC picks the load,
// and $ARK is the ark command. The traffic lasts until standard input ends.
package robustness

import (
	"cmp"
	"io"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/tests/v3/robustness/client"
	"go.etcd.io/etcd/tests/v3/robustness/identity"
	"go.etcd.io/etcd/tests/v3/robustness/model"
	"go.etcd.io/etcd/tests/v3/robustness/report"
	"go.etcd.io/etcd/tests/v3/robustness/traffic"
	"go.etcd.io/etcd/tests/v3/robustness/validate"
	"go.uber.org/zap"
	"golang.org/x/time/rate"
)

func TestRobustness(t *testing.T) {
	require.NotEmpty(t, os.Getenv("ETCD_ENDPOINT"), "Set ETCD_ENDPOINT to the addresses of a new, disposable set.")
	endpoints := strings.Split(os.Getenv("ETCD_ENDPOINT"), ",")
	load := map[string]traffic.Traffic{"etcd": traffic.EtcdPutDeleteLease, "kubernetes": traffic.Kubernetes}[os.Getenv("TRAFFIC")]
	require.NotNil(t, load, "Set TRAFFIC to etcd or kubernetes.")
	// Each unknown outcome multiplies the histories to try, and each long wait thins the traffic.
	patience, err := time.ParseDuration(cmp.Or(os.Getenv("REQUEST_TIMEOUT"), "10s"))
	require.NoError(t, err)
	traffic.RequestTimeout = patience
	// In the usual half second, a member on a busy machine may not get to send any event.
	traffic.WatchTimeout = 2 * time.Second

	ctx, log, ids := t.Context(), zap.NewNop(), identity.NewIDProvider()
	clients := client.NewSet(ids, time.Now())
	defer clients.Close()
	require.NoError(t, traffic.CheckEmptyDatabaseAtStart(ctx, log, endpoints, clients))

	var running sync.WaitGroup
	done := make(chan struct{})
	oplog := followLog(t, endpoints)
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		close(done)
	}()
	pace, keys, objects := rate.NewLimiter(500, 100), traffic.NewKeyStore(10, "key"), traffic.NewKubernetesStorage()
	require.NoError(t, traffic.SimulateKeyValueTraffic(ctx, &running, &traffic.KeyValueHigh, endpoints, clients, load,
		traffic.RunTrafficLoopParam{
			QPSLimiter: pace, IDs: ids, KeyStore: keys, Storage: objects, Finish: done,
			LeaseIDStorage: identity.NewLeaseIDStorage(), NonUniqueRequestConcurrencyLimiter: traffic.NewConcurrencyLimiter(3),
		}))
	require.NoError(t, traffic.SimulateWatchTraffic(ctx, &running, &traffic.WatchDefault, endpoints, clients, load,
		traffic.RunWatchLoopParam{Config: traffic.WatchDefault, QPSLimiter: pace, KeyStore: keys, Storage: objects, Finish: done, Logger: log}))
	require.NoError(t, traffic.SimulateCompactionTraffic(ctx, &running, &traffic.CompactionDefault, endpoints, clients, load,
		traffic.RunCompactLoopParam{Period: traffic.CompactionDefault.Period, Finish: done}))
	t.Log("The traffic has begun.")
	running.Wait()

	reports := clients.Reports()
	order := persisted(oplog.finish(t), reports)
	calls, failed, events := 0, 0, 0
	for _, r := range reports {
		calls, events = calls+len(r.KeyValue), events+r.WatchEventCount()
		for _, call := range r.KeyValue {
			if request := call.Input.(model.EtcdRequest); !request.IsRead() && call.Output.(model.MaybeEtcdResponse).Error != "" {
				failed++
			}
		}
	}
	require.Less(t, 2*failed, calls, "A store that refuses everything is linearizable too.")
	judge := func() validate.RobustnessResult {
		return validate.ValidateAndReturnVisualize(log, validate.Config{ExpectRevisionUnique: load.ExpectUniqueRevision()},
			reports, order, 5*time.Minute)
	}
	verdict := judge()
	t.Logf("%d calls, %d writes failed, %d events: linearizable %v, watches %v, old reads %v",
		calls, failed, events, verdict.Linearization.Result, verdict.Watch, verdict.Serializable)
	require.NoError(t, verdict.Error())
	// A check that was skipped has no error either.
	require.Equal(t, validate.Success, verdict.Linearization.Status)
	require.Equal(t, validate.Success, verdict.Watch.Status)
	require.Equal(t, validate.Success, verdict.Serializable.Status)

	require.True(t, loseAnEvent(reports), "No watch saw three responses with events.")
	require.Error(t, judge().Watch.Error(), "The validator missed a lost event.")
}

func loseAnEvent(reports []report.ClientReport) bool {
	for _, r := range reports {
		for _, watch := range r.Watch {
			var full []int
			for i, response := range watch.Responses {
				if len(response.Events) > 0 {
					full = append(full, i)
				}
			}
			if len(full) >= 3 {
				watch.Responses[full[1]].Events = nil
				return true
			}
		}
	}
	return false
}
