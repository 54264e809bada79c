# The agent with the right to move pods, and to add and end Machines of Cluster API. Read docs/buying.md first.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../agent-moves
  - provision-role.yaml
configMapGenerator:
  - name: restow-agent
    namespace: restow-agent
    behavior: merge
    literals:
      - RESTOW_AGENT__PROVISION=cluster-api
      - RESTOW_AGENT__RELEASE=cluster-api
