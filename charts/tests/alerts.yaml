# promtool test rules charts/tests/alerts.yaml
# Each alert must fire for the series named bad, and not for the one named good.
rule_files: [../ark-operator/files/alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'ark_role{namespace="shop", set="good", role="primary"}', values: "1x20"}
      - {series: 'ark_role{namespace="shop", set="bad", role="primary"}', values: "0x20"}
    alert_rule_test:
      - alertname: ArkNoPrimary
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad has no primary, and takes no writes."}
  - interval: 1m
    input_series:
      - {series: 'ark_set_stalled{set_namespace="shop", set="good"}', values: "1 1 0x20"}
      - {series: 'ark_set_stalled{set_namespace="shop", set="bad"}', values: "1x20"}
    alert_rule_test:
      - alertname: ArkStalled
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, set_namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad needs a person. Its Stalled condition says why."}
  - interval: 1m
    input_series:
      - {series: 'ark_set_members{set_namespace="shop", set="good"}', values: "3x20"}
      - {series: 'ark_set_members{set_namespace="shop", set="bad"}', values: "3x20"}
      - {series: 'ark_set_ready_members{set_namespace="shop", set="good"}', values: "2 2 3x20"}
      - {series: 'ark_set_ready_members{set_namespace="shop", set="bad"}', values: "2x20"}
    alert_rule_test:
      - alertname: ArkMemberNotReady
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, set_namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad has a member that is not ready."}
  - interval: 1m
    input_series:
      - {series: 'ark_term{namespace="shop", set="good"}', values: "1 31000000000x20"}
      - {series: 'ark_term{namespace="shop", set="bad"}', values: "1+1x20"}
    alert_rule_test:
      - alertname: ArkFrequentElections
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad keeps changing its primary."}
  - interval: 1m
    input_series:
      - {series: 'ark_replication_lag_seconds{pod="good"}', values: "1x20"}
      - {series: 'ark_replication_lag_seconds{pod="bad"}', values: "60x20"}
    alert_rule_test:
      - alertname: ArkReplicationLag
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, pod: bad}
            exp_annotations: {summary: "bad is more than 30 seconds behind."}
  - interval: 1m
    input_series:
      - {series: 'ark_sync_seconds_count{pod="good"}', values: "0+100x20"}
      - {series: 'ark_sync_seconds_count{pod="bad"}', values: "0+100x20"}
      - {series: 'ark_sync_seconds_sum{pod="good"}', values: "0+1x20"}
      - {series: 'ark_sync_seconds_sum{pod="bad"}', values: "0+20x20"}
    alert_rule_test:
      - alertname: ArkSlowDisk
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, pod: bad}
            exp_annotations: {summary: "A sync on bad takes more than 100 ms on average."}
  - interval: 1m
    input_series:
      - {series: 'ark_disk_total_bytes{pod="good"}', values: "100x20"}
      - {series: 'ark_disk_total_bytes{pod="bad"}', values: "100x20"}
      - {series: 'ark_disk_free_bytes{pod="good"}', values: "50x20"}
      - {series: 'ark_disk_free_bytes{pod="bad"}', values: "10x20"}
    alert_rule_test:
      - alertname: ArkDiskNearlyFull
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, pod: bad}
            exp_annotations: {summary: "The volume of bad is nearly full. Enlarge it."}
  - interval: 1m
    input_series:
      - {series: 'ark_rollbacks_total{pod="good"}', values: "1x20"}
      - {series: 'ark_rollbacks_total{pod="bad"}', values: "0 0 1x20"}
    alert_rule_test:
      - alertname: ArkRollback
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: warning, pod: bad}
            exp_annotations: {summary: "bad rolled back writes. List them with ark rollbacks."}
  - interval: 1m
    input_series:
      - {series: 'ark_set_last_backup_timestamp_seconds{set_namespace="shop", set="good"}', values: "-86400x20"}
      - {series: 'ark_set_last_backup_timestamp_seconds{set_namespace="shop", set="bad"}', values: "-200000x20"}
    alert_rule_test:
      - alertname: ArkBackupIsOld
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, set_namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad has had no backup for two days."}
  - interval: 1m
    input_series:
      - {series: 'ark_set_certificate_expiry_timestamp_seconds{set_namespace="shop", set="good"}', values: "2600000x70"}
      - {series: 'ark_set_certificate_expiry_timestamp_seconds{set_namespace="shop", set="bad"}', values: "86400x70"}
    alert_rule_test:
      - alertname: ArkCertificateEndsSoon
        eval_time: 61m
        exp_alerts:
          - exp_labels: {severity: warning, set_namespace: shop, set: bad}
            exp_annotations: {summary: "A certificate of shop/bad ends within a week."}
  # Every member is down, or has no pod at all. The set named good was deleted.
  - interval: 1m
    input_series:
      - {series: 'ark_term{namespace="shop", set="bad", pod="bad-0"}', values: "1 stale"}
      - {series: 'up{namespace="shop", set="bad", pod="bad-0"}', values: "1 0x20"}
      - {series: 'ark_set_has_primary{namespace="ark-system", set_namespace="bank", set="bad"}', values: "1 0x20"}
      - {series: 'ark_term{namespace="shop", set="good", pod="good-0"}', values: "1 stale"}
      - {series: 'up{namespace="shop", set="good", pod="good-0"}', values: "1 stale"}
      - {series: 'up{namespace="shop", set="not-ark", pod="other"}', values: "0x20"}
    alert_rule_test:
      - alertname: ArkNoPrimary
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad has no primary, and takes no writes."}
          - exp_labels: {severity: critical, namespace: bank, set: bad}
            exp_annotations: {summary: "bank/bad has no primary, and takes no writes."}
  # No backup has ever succeeded.
  - interval: 1m
    input_series:
      - {series: 'ark_set_backups_since_timestamp_seconds{set_namespace="shop", set="good"}', values: "-200000x20"}
      - {series: 'ark_set_last_backup_timestamp_seconds{set_namespace="shop", set="good"}', values: "-86400x20"}
      - {series: 'ark_set_backups_since_timestamp_seconds{set_namespace="shop", set="bad"}', values: "-200000x20"}
      - {series: 'ark_set_backup_failing{set_namespace="shop", set="good"}', values: "1 1 0x20"}
      - {series: 'ark_set_backup_failing{set_namespace="shop", set="bad"}', values: "1x20"}
    alert_rule_test:
      - alertname: ArkBackupIsOld
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning, set_namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad has had no backup for two days."}
      - alertname: ArkBackupFailing
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, set_namespace: shop, set: bad}
            exp_annotations: {summary: "Backups of shop/bad fail. Its status.warnings say why."}
  - interval: 1h
    input_series:
      - {series: 'ark_data_differs{pod="good"}', values: "0x30"}
      - {series: 'ark_data_differs{pod="bad"}', values: "1x30"}
      - {series: 'ark_went_back_timestamp_seconds{namespace="shop", set="good"}', values: "0x30"}
      - {series: 'ark_went_back_timestamp_seconds{namespace="shop", set="bad"}', values: "60x30"}
      - {series: 'ark_writes_lost_timestamp_seconds{namespace="shop", set="good"}', values: "0x30"}
      - {series: 'ark_writes_lost_timestamp_seconds{namespace="shop", set="bad"}', values: "60x30"}
    alert_rule_test:
      - alertname: ArkDataDiffers
        eval_time: 1h
        exp_alerts:
          - exp_labels: {severity: critical, pod: bad}
            exp_annotations: {summary: "The data of bad differs from the other members'. It has stopped serving; rebuild it."}
      - alertname: ArkWentBack
        eval_time: 1h
        exp_alerts:
          - exp_labels: {severity: critical, namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad went on from volumes that were put back in time. Later writes are lost."}
      - alertname: ArkConfirmedWritesLost
        eval_time: 1h
        exp_alerts:
          - exp_labels: {severity: critical, namespace: shop, set: bad}
            exp_annotations: {summary: "shop/bad went back in time, and lost confirmed writes. ark rollbacks lists them."}
      - alertname: ArkWentBack
        eval_time: 25h
        exp_alerts: []
  - interval: 1m
    input_series:
      - {series: 'ark_in_doubt{pod="good"}', values: "1 0x20"}
      - {series: 'ark_in_doubt{pod="bad"}', values: "1x20"}
    alert_rule_test:
      - alertname: ArkMemberInDoubt
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, pod: bad}
            exp_annotations: {summary: "The volume of bad may have gone back in time, and it does not count yet."}
  - interval: 1m
    input_series:
      - {series: 'ark_role{job="good", instance="a", role="primary"}', values: "1x20"}
      - {series: 'ark_role{job="bad", instance="a", role="primary"}', values: "0x20"}
      - {series: 'ark_term{job="good", instance="a"}', values: "1x20"}
      - {series: 'ark_term{job="bad", instance="a"}', values: "1x20"}
      - {series: 'up{job="good", instance="a"}', values: "1x20"}
      - {series: 'up{job="bad", instance="a"}', values: "1x20"}
    alert_rule_test:
      - alertname: ArkNoPrimary
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, job: bad}
            exp_annotations: {summary: "bad has no primary, and takes no writes."}
  - interval: 1m
    input_series:
      - {series: 'ark_role{job="good", instance="a", role="primary"}', values: "1x20"}
      - {series: 'ark_role{job="bad", instance="a", role="primary"}', values: "1x20"}
      - {series: 'ark_members{job="good", instance="a"}', values: "3x20"}
      - {series: 'ark_members{job="bad", instance="a"}', values: "3x20"}
      - {series: 'ark_healthy_members{job="good", instance="a"}', values: "2 2 3x20"}
      - {series: 'ark_healthy_members{job="bad", instance="a"}', values: "2x20"}
    alert_rule_test:
      - alertname: ArkMemberDown
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, job: bad}
            exp_annotations: {summary: "bad has a member that is down or behind. ark status names it."}
  - interval: 1m
    input_series:
      - {series: 'ark_calls_total{instance="good", method="m", code="OK"}', values: "0+100x20"}
      - {series: 'ark_calls_total{instance="bad", method="m", code="OK"}', values: "0+100x20"}
      - {series: 'ark_calls_total{instance="good", method="m", code="ABORTED"}', values: "0+100x20"}
      - {series: 'ark_calls_total{instance="bad", method="m", code="NOT_FOUND"}', values: "0+20x20"}
    alert_rule_test:
      - alertname: ArkCallsFail
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad}
            exp_annotations: {summary: "Over a tenth of the calls to bad fail."}
  - interval: 1m
    input_series:
      - {series: 'ark_calls_total{instance="good", method="m", code="OK"}', values: "0+100x20"}
      - {series: 'ark_calls_total{instance="bad", method="m", code="OK"}', values: "0+100x20"}
      - {series: 'ark_calls_total{instance="good", method="m", code="RESOURCE_EXHAUSTED"}', values: "0+1x20"}
      - {series: 'ark_calls_total{instance="bad", method="m", code="RESOURCE_EXHAUSTED"}', values: "0+20x20"}
    alert_rule_test:
      - alertname: ArkCallsRefused
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, instance: bad, code: RESOURCE_EXHAUSTED}
            exp_annotations: {summary: "bad refuses over 5% of its calls with RESOURCE_EXHAUSTED."}
