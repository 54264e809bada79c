# Needs the Secret restow-hub, with the keys database, broker and admin-token: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: restow
resources:
  - namespace.yaml
  - gateway.yaml
  - planner.yaml
  - executor.yaml
  - network-policies.yaml
configMapGenerator:
  # Merge further settings into it from your overlay.
  - name: restow-hub
    literals:
      - RESTOW_URLS=http://0.0.0.0:8080
