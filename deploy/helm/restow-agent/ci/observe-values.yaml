image:
  registry: registry.example.com/restow
cluster: prod-eu
