# Most of what a set in production sets. "kubectl explain arkreplicaset.spec" describes the rest.
apiVersion: arkdb.dev/v1alpha1
kind: ArkReplicaSet
metadata:
  name: orders
spec:
  members: 3
  zones:
    - name: zone-1
    - name: zone-2
    - name: zone-3
  storage: {size: 50Gi}
  resources:
    requests: {cpu: "1", memory: 2Gi}
    limits: {memory: 2Gi}
  networkPolicy:
    clients:
      - podSelector: {matchLabels: {app: shop}}
  backup: {schedule: "0 3 * * *", claimName: backups, keep: 14}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: backups
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 100Gi}
