apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: restow
resources:
  - ../deploy/k8s/hub
  - ../deploy/demo
  - servers.yaml
  - clusters.yaml
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: restow-planner, namespace: restow }
      spec:
        template:
          spec:
            containers:
              - name: planner
                env: [{ name: RESTOW_PLANNER__LATENCYFILE, value: /config/latency.csv }]
                volumeMounts: [{ name: latency, mountPath: /config }]
            volumes: [{ name: latency, configMap: { name: demo-latency } }]
