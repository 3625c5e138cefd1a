# Outside Kubernetes, members have no label "set". Each job then counts as one set.
groups:
  - name: ark
    rules:
      - alert: ArkNoPrimary
        # A member that is down has no ark_role. Its failed scrape, or else the operator, shows that it should.
        expr: |
          (
            group by (namespace, set) (
              ark_role{set!=""}
              or up{set!=""} and on (namespace, set, pod) last_over_time(ark_term[1d])
              or label_replace(ark_set_has_primary == 0, "namespace", "$1", "set_namespace", "(.+)")
            )
            unless on (namespace, set) ark_role{role=~"(?i)primary"} == 1
          ) or (
            group by (job) (last_over_time(ark_term{set=""}[1d]) and on (job, instance) up)
            unless on (job) ark_role{role="primary"} == 1
          )
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ with $labels.set }}{{ $labels.namespace }}/{{ . }}{{ else }}{{ $labels.job }}{{ end }} has no primary, and takes no writes."
      - alert: ArkStalled
        expr: ark_set_stalled == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.set_namespace }}/{{ $labels.set }} needs a person. Its Stalled condition says why."
      - alert: ArkDataDiffers
        expr: ark_data_differs == 1
        labels: {severity: critical}
        annotations:
          summary: "The data of {{ or $labels.pod $labels.instance }} differs from the other members'. It has stopped serving; rebuild it."
      - alert: ArkConfirmedWritesLost
        expr: time() - max by (job, namespace, set) (ark_writes_lost_timestamp_seconds > 0) < 86400
        labels: {severity: critical}
        annotations:
          summary: "{{ with $labels.set }}{{ $labels.namespace }}/{{ . }}{{ else }}{{ $labels.job }}{{ end }} went back in time, and lost confirmed writes. ark rollbacks lists them."
      - alert: ArkWentBack
        expr: time() - max by (job, namespace, set) (ark_went_back_timestamp_seconds > 0) < 86400
        labels: {severity: critical}
        annotations:
          summary: "{{ with $labels.set }}{{ $labels.namespace }}/{{ . }}{{ else }}{{ $labels.job }}{{ end }} went on from volumes that were put back in time. Later writes are lost."
      - alert: ArkMemberInDoubt
        expr: ark_in_doubt == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The volume of {{ or $labels.pod $labels.instance }} may have gone back in time, and it does not count yet."
      - alert: ArkMemberNotReady
        expr: ark_set_ready_members < ark_set_members
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.set_namespace }}/{{ $labels.set }} has a member that is not ready."
      - alert: ArkMemberDown
        # On Kubernetes the operator tells, by the alert above.
        expr: group by (job) (ark_healthy_members{set=""} < ark_members and on (job, instance) ark_role{role="primary"} == 1)
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} has a member that is down or behind. ark status names it."
      - alert: ArkCallsFail
        # A condition that does not hold is ABORTED, and is an answer like any other.
        expr: |
          sum without (method, code) (rate(ark_calls_total{code!~"OK|CANCELLED|ABORTED|RESOURCE_EXHAUSTED|PERMISSION_DENIED|UNAUTHENTICATED"}[5m]))
          / sum without (method, code) (rate(ark_calls_total[5m])) > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Over a tenth of the calls to {{ or $labels.pod $labels.instance }} fail."
      - alert: ArkCallsRefused
        expr: |
          sum without (method) (rate(ark_calls_total{code=~"RESOURCE_EXHAUSTED|PERMISSION_DENIED|UNAUTHENTICATED"}[5m]))
          / ignoring (code) group_left sum without (method, code) (rate(ark_calls_total[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} refuses over 5% of its calls with {{ $labels.code }}."
      - alert: ArkFrequentElections
        # The term jumps after a restore, so its size says nothing.
        expr: max by (job, namespace, set) (changes(ark_term[15m])) > 5
        labels: {severity: warning}
        annotations:
          summary: "{{ with $labels.set }}{{ $labels.namespace }}/{{ . }}{{ else }}{{ $labels.job }}{{ end }} keeps changing its primary."
      - alert: ArkReplicationLag
        expr: ark_replication_lag_seconds > 30
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} is more than 30 seconds behind."
      - alert: ArkSlowDisk
        expr: rate(ark_sync_seconds_sum[5m]) / rate(ark_sync_seconds_count[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A sync on {{ or $labels.pod $labels.instance }} takes more than 100 ms on average."
      - alert: ArkDiskNearlyFull
        expr: ark_disk_free_bytes / ark_disk_total_bytes < 0.15
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The volume of {{ or $labels.pod $labels.instance }} is nearly full. Enlarge it."
      - alert: ArkRollback
        expr: increase(ark_rollbacks_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ or $labels.pod $labels.instance }} rolled back writes. List them with ark rollbacks."
      - alert: ArkBackupIsOld
        expr: time() - (ark_set_last_backup_timestamp_seconds or ark_set_backups_since_timestamp_seconds) > 2 * 86400
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.set_namespace }}/{{ $labels.set }} has had no backup for two days."
      - alert: ArkBackupFailing
        expr: ark_set_backup_failing == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Backups of {{ $labels.set_namespace }}/{{ $labels.set }} fail. Its status.warnings say why."
      - alert: ArkCertificateEndsSoon
        expr: ark_set_certificate_expiry_timestamp_seconds - time() < 7 * 86400
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "A certificate of {{ $labels.set_namespace }}/{{ $labels.set }} ends within a week."
