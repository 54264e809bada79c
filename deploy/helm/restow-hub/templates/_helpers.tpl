{{- define "restow-hub.image" -}}
{{- $image := .root.Values.image -}}
{{- with $image.registry }}{{ trimSuffix "/" . }}/{{ end }}restow-{{ .program }}:{{ $image.tag | default .root.Chart.AppVersion }}
{{- end }}

{{- /* Through JSON, since Helm would write a large number as 1e+06. */}}
{{- define "restow-hub.settings" -}}
{{- range $name, $value := . }}
{{ $name }}: {{ ternary $value (toJson $value) (kindIs "string" $value) | quote }}
{{- end }}
{{- end }}
