{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: restow-agent
  namespace: {{ .Release.Namespace }}
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: restow-agent
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels:
              restow.io/may-scrape: "true"
      ports:
        - port: 8080
  egress:
    # DNS, the API server and a release webhook, RabbitMQ, OpenCost, and a trace collector.
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
        - port: 443
        - port: 6443
        - port: 8443
        - port: 5671
        - port: 5672
        - port: 9003
        - port: 4318
        {{- range .Values.networkPolicy.extraEgressPorts }}
        - port: {{ . }}
        {{- end }}
{{- end }}
