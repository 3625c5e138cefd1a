{{- /* Not under crds/, which Helm never upgrades. */}}
{{- if .Values.installCRD }}
{{ .Files.Get "files/arkreplicasets.yaml" }}
{{- end }}
