image:
  # Where you pushed the images that deploy/docker/Dockerfile builds, such as registry.example.com/restow.
  registry: ""
  # The chart's appVersion if empty.
  tag: ""
  pullSecrets: []

# A Secret that you create, with the keys database, broker and admin-token. The chart holds no secret.
existingSecret: restow-hub

gateway:
  replicas: 2
  resources:
    requests: { cpu: 50m, memory: 96Mi }
    limits: { memory: 256Mi }
# Replicas share the searches.
planner:
  replicas: 1
  resources:
    requests: { cpu: 500m, memory: 512Mi }
    limits: { memory: 4Gi }
executor:
  replicas: 1
  resources:
    requests: { cpu: 50m, memory: 192Mi }
    limits: { memory: 1Gi }

# Also name the ingress controller's network in RESTOW_GATEWAY__TRUSTEDPROXIES__0, or all callers share one rate limit.
ingress:
  enabled: false
  className: ""
  host: ""
  # A Secret of type kubernetes.io/tls. Leave it empty only if the ingress controller has a certificate of its own.
  tlsSecret: ""
  annotations: {}

# Variables of docs/settings.md, such as RESTOW_PLANNER__PRICESFILE: /etc/restow/prices.csv.
settings: {}

# Further variables for the planner and the executor, as in a container's env. Use it for settings that come from a Secret.
extraEnv: []

# Text files by name, such as prices.csv. They appear in /etc/restow, for settings to point to.
files: {}

nodeSelector: {}
tolerations: []
affinity: {}

networkPolicy:
  enabled: true
  # Beside the usual ports, which the template lists.
  extraEgressPorts: []

# Needs the Prometheus Operator. Label Prometheus's namespace restow.io/may-scrape=true, or the network policy keeps it out.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 30s
