{{- if ternary .Values.installCRD .Values.aggregateRoles (kindIs "invalid" .Values.aggregateRoles) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: "{{ .Release.Namespace }}:{{ .Release.Name }}:view"
  labels:
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
  - {apiGroups: [arkdb.dev], resources: [arkreplicasets, arkreplicasets/status, arkreplicasets/scale, arkusers, arkusers/status], verbs: [get, list, watch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: "{{ .Release.Namespace }}:{{ .Release.Name }}:edit"
  labels:
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
  - {apiGroups: [arkdb.dev], resources: [arkreplicasets, arkreplicasets/scale, arkusers], verbs: [create, update, patch, delete, deletecollection]}
{{- end }}
