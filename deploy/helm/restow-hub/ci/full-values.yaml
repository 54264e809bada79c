image:
  registry: registry.example.com/restow
  pullSecrets: [{ name: registry }]
planner:
  replicas: 2
ingress:
  enabled: true
  className: nginx
  host: restow.example.com
  tlsSecret: restow-tls
serviceMonitor:
  enabled: true
  labels: { release: prometheus }
files:
  prices.csv: |
    instance_type,price
    m5.xlarge,0.15
settings:
  RESTOW_GATEWAY__TRUSTEDPROXIES__0: 10.0.0.0/16
  RESTOW_PLANNER__PRICESFILE: /etc/restow/prices.csv
  RESTOW_PLANNER__KEEPPLANSDAYS: 365
  RESTOW_PLANNER__WEBHOOKS__OPS__URL: https://hooks.example.com/restow
extraEnv:
  - name: RESTOW_PLANNER__WEBHOOKS__OPS__SECRET
    valueFrom:
      secretKeyRef: { name: restow-hub, key: webhook-secret }
nodeSelector: { kubernetes.io/os: linux }
networkPolicy:
  extraEgressPorts: [6432]
