image:
  # Where you pushed the images that deploy/docker/Dockerfile builds, such as registry.example.com/restow.
  registry: ""
  # The chart's appVersion if empty.
  tag: ""
  pullSecrets: []

# A Secret that you create. The chart holds no secret. Its keys:
#   broker          the address that `restow enrol` prints
#   cluster         the name that was enrolled, unless it is given below
#   webhook-secret  signs the calls, if release or provision is webhook
existingSecret: restow-agent
cluster: ""

# Each switch grants the rights that it needs. Read docs/security.md first.
moves:
  enabled: false
  # The right to evict, for plans with restarts.
  restarts: true
  # The right to change a Deployment's replicas, for portable workloads.
  acrossClusters: true
# What becomes of an emptied node: cordon, delete, cluster-api or webhook.
release: cordon
# Where nodes are bought: none, karpenter, cluster-api or webhook. See docs/buying.md.
provision: none
webhookUrl: ""

replicas: 1
resources:
  requests: { cpu: 50m, memory: 192Mi }
  limits: { memory: 512Mi }

# Variables of docs/settings.md, such as RESTOW_AGENT__OPENCOSTURL.
settings: {}

# Further variables, as in a container's env. Use it for settings that come from a Secret.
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
