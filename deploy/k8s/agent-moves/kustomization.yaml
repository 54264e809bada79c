# The agent with the right to move pods. Read docs/security.md on what that right means.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../agent
  - move-role.yaml
configMapGenerator:
  - name: restow-agent
    namespace: restow-agent
    behavior: merge
    literals:
      - RESTOW_AGENT__ALLOWMOVES=true
