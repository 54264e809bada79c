{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: restow-gateway
  namespace: {{ .Release.Namespace }}
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: restow-gateway
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - port: 8080
  egress:
    - to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: restow-planner
      ports:
        - port: 8080
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: restow-services
  namespace: {{ .Release.Namespace }}
spec:
  podSelector:
    matchExpressions:
      - key: app.kubernetes.io/name
        operator: In
        values: [restow-planner, restow-executor]
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: restow-gateway
        - namespaceSelector:
            matchLabels:
              restow.io/may-scrape: "true"
      ports:
        - port: 8080
  egress:
    # DNS, PostgreSQL, RabbitMQ, HTTPS for OIDC and webhooks, and a trace collector.
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
        - port: 5432
        - port: 5671
        - port: 5672
        - port: 443
        - port: 4318
        {{- range .Values.networkPolicy.extraEgressPorts }}
        - port: {{ . }}
        {{- end }}
{{- end }}
