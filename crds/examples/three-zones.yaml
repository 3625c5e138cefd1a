# Three members, one in each zone. The names are those of your nodes' label
# topology.kubernetes.io/zone: kubectl get nodes -L topology.kubernetes.io/zone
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
  storage: {size: 10Gi}
