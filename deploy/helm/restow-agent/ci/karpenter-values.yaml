image:
  registry: registry.example.com/restow
cluster: prod-eu
moves:
  enabled: true
provision: karpenter
serviceMonitor:
  enabled: true
