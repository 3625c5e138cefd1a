package dev.arkdb.daemon.server.doors.http;

import com.google.common.base.CaseFormat;
import com.google.common.base.Splitter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The path of each method. */
final class JsonPaths {
  static final String NATIVE = "/v1/";
  static final String ETCD = "/v3/";

  /** A service, and then its methods with their paths, as etcd's gateway has them. */
  private static final List<String> OF_ETCD =
      List.of(
          "etcdserverpb.KV Range=kv/range Put=kv/put DeleteRange=kv/deleterange Txn=kv/txn"
              + " Compact=kv/compaction",
          "etcdserverpb.Watch Watch=watch",
          "etcdserverpb.Lease LeaseGrant=lease/grant LeaseKeepAlive=lease/keepalive"
              + " LeaseRevoke=lease/revoke LeaseRevoke=kv/lease/revoke"
              + " LeaseTimeToLive=lease/timetolive LeaseTimeToLive=kv/lease/timetolive"
              + " LeaseLeases=lease/leases LeaseLeases=kv/lease/leases",
          "etcdserverpb.Cluster MemberList=cluster/member/list MemberAdd=cluster/member/add"
              + " MemberRemove=cluster/member/remove MemberUpdate=cluster/member/update"
              + " MemberPromote=cluster/member/promote",
          "etcdserverpb.Maintenance Alarm=maintenance/alarm Status=maintenance/status"
              + " Defragment=maintenance/defragment Hash=maintenance/hash"
              + " HashKV=maintenance/hashkv Snapshot=maintenance/snapshot"
              + " MoveLeader=maintenance/transfer-leadership Downgrade=maintenance/downgrade",
          "etcdserverpb.Auth AuthEnable=auth/enable AuthDisable=auth/disable AuthStatus=auth/status"
              + " Authenticate=auth/authenticate UserAdd=auth/user/add UserGet=auth/user/get"
              + " UserList=auth/user/list UserDelete=auth/user/delete"
              + " UserChangePassword=auth/user/changepw UserGrantRole=auth/user/grant"
              + " UserRevokeRole=auth/user/revoke RoleAdd=auth/role/add RoleGet=auth/role/get"
              + " RoleList=auth/role/list RoleDelete=auth/role/delete"
              + " RoleGrantPermission=auth/role/grant RoleRevokePermission=auth/role/revoke",
          "v3lockpb.Lock Lock=lock/lock Unlock=lock/unlock",
          "v3electionpb.Election Campaign=election/campaign Proclaim=election/proclaim"
              + " Leader=election/leader Observe=election/observe Resign=election/resign");

  private JsonPaths() {}

  /** The full names of the methods, by path. Those of Ark's own API are taken from the served. */
  static Map<String, String> of(Iterable<String> served) {
    var names = new HashMap<String, String>();
    for (String line : OF_ETCD) {
      List<String> words = Splitter.on(' ').splitToList(line);
      for (String word : words.subList(1, words.size())) {
        List<String> pair = Splitter.on('=').splitToList(word);
        names.put(ETCD + pair.get(1), words.get(0) + "/" + pair.get(0));
        names.put("/v3beta/" + pair.get(1), words.get(0) + "/" + pair.get(0));
      }
    }
    for (String name : served) {
      if (name.matches("arkdb\\.v1\\.(KeyValue|Admin|Users)/.*")) {
        String method = name.substring(name.indexOf('/') + 1);
        names.put(NATIVE + CaseFormat.UPPER_CAMEL.to(CaseFormat.LOWER_HYPHEN, method), name);
      }
    }
    return names;
  }
}
