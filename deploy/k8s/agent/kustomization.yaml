# An agent that only observes. Needs the Secret restow-agent, with the keys cluster and broker: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: restow-agent
resources:
  - namespace.yaml
  - observe-role.yaml
  - agent.yaml
  - network-policy.yaml
configMapGenerator:
  # Merge further settings into it from your overlay.
  - name: restow-agent
    literals:
      - RESTOW_AGENT__ALLOWMOVES=false
