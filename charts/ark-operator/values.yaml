image:
  # The operator's image. New sets that name no image of their own get it too.
  repository: localhost/ark
  # If empty, the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# With more than one, they elect a leader, and the others stand by.
replicas: 1

# The namespaces whose sets this operator runs. If empty, all.
watchNamespaces: []
# Lets the operator read nodes, to hand over from one that is cordoned. This needs a ClusterRole.
watchNodes: true

# Installs and upgrades the CRD. An uninstall leaves it, and so the sets, in place.
# Turn this off for every release but one.
installCRD: true
# Lets holders of the built-in roles admin and edit manage sets, and holders of view read them.
# If null, it follows installCRD.
aggregateRoles: null

resources:
  requests: {cpu: 100m, memory: 384Mi}
  limits: {memory: 384Mi}
nodeSelector: {}
tolerations: []
affinity: {}
podAnnotations: {}
priorityClassName: ""

monitoring:
  # These two need the Prometheus Operator.
  podMonitor: false
  alerts: false
  # A ConfigMap for Grafana's sidecar.
  dashboard: false
  # Labels for all three, such as the one that your Prometheus selects by.
  labels: {}
