image:
  registry: registry.example.com/restow
