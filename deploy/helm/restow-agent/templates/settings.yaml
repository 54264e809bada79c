apiVersion: v1
kind: ConfigMap
metadata:
  name: restow-agent
  namespace: {{ .Release.Namespace }}
data:
  RESTOW_AGENT__ALLOWMOVES: {{ quote .Values.moves.enabled }}
  {{- if ne .Values.release "cordon" }}
  RESTOW_AGENT__RELEASE: {{ .Values.release }}
  {{- end }}
  {{- if ne .Values.provision "none" }}
  RESTOW_AGENT__PROVISION: {{ .Values.provision }}
  {{- end }}
  {{- with .Values.webhookUrl }}
  RESTOW_AGENT__WEBHOOKURL: {{ quote . }}
  {{- end }}
  {{- include "restow-agent.settings" .Values.settings | indent 2 }}
{{- with .Values.files }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: restow-agent-files
  namespace: {{ $.Release.Namespace }}
data: {{ toJson . }}
{{- end }}
