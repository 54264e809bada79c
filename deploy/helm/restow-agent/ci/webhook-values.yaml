image:
  registry: registry.example.com/restow
cluster: prod-eu
moves:
  enabled: true
  restarts: false
release: webhook
provision: webhook
webhookUrl: https://nodes.example.com/restow
