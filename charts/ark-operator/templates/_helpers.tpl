{{- define "ark.selector" -}}
app.kubernetes.io/name: ark-operator
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "ark.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{/* A role and its binding: in .namespace, or for the whole cluster if that is empty. */}}
{{- define "ark.grant" }}
{{- $kind := ternary "ClusterRole" "Role" (empty .namespace) }}
{{- $name := printf "%s:%s:%s" .root.Release.Namespace .root.Release.Name .purpose }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata:
  name: {{ $name | quote }}
  {{- with .namespace }}
  namespace: {{ quote . }}
  {{- end }}
rules:
  {{- include (printf "ark.rules.%s" .purpose) . | trim | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  name: {{ $name | quote }}
  {{- with .namespace }}
  namespace: {{ quote . }}
  {{- end }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: {{ $kind }}, name: {{ $name | quote }}}
subjects:
  - {kind: ServiceAccount, name: {{ .root.Release.Name | quote }}, namespace: {{ .root.Release.Namespace | quote }}}
{{- end }}

{{- define "ark.rules.sets" }}
- {apiGroups: [arkdb.dev], resources: [arkreplicasets], verbs: [get, list, watch]}
- {apiGroups: [arkdb.dev], resources: [arkusers], verbs: [get, list, watch, patch]}
- {apiGroups: [arkdb.dev], resources: [arkreplicasets/status, arkusers/status], verbs: [update]}
- {apiGroups: [""], resources: [pods], verbs: [get, list, watch, patch, delete]}
# Where OwnerReferencesPermissionEnforcement is on, setting an object's owner needs the right to delete it.
- {apiGroups: [""], resources: [persistentvolumeclaims], verbs: [get, list, watch, update, patch, delete]}
- {apiGroups: [""], resources: [secrets, services, configmaps], verbs: [get, list, watch, create, update, delete]}
- {apiGroups: [""], resources: [events], verbs: [list, create]}
- {apiGroups: [apps], resources: [statefulsets], verbs: [get, list, watch, create, update, delete]}
- {apiGroups: [batch], resources: [cronjobs], verbs: [get, list, watch, create, update, delete]}
- {apiGroups: [batch], resources: [jobs], verbs: [get, list, watch, delete]}
- {apiGroups: [policy], resources: [poddisruptionbudgets], verbs: [get, list, watch, create, update, delete]}
- {apiGroups: [networking.k8s.io], resources: [networkpolicies], verbs: [get, list, watch, create, update, delete]}
{{- end }}

{{- define "ark.rules.nodes" }}
- {apiGroups: [""], resources: [nodes], verbs: [list, watch]}
{{- end }}

{{- define "ark.rules.leader" }}
- {apiGroups: [coordination.k8s.io], resources: [leases], verbs: [get, create, update, patch]}
{{- end }}
