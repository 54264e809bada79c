# The distributed platform on the demo's three simulated clusters. docs/operations.md shows how to make .env.
name: restow

x-service: &service
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-ready: &ready
  test: [CMD, ready]
  interval: 5s
  start_period: 30s

x-hub: &hub
  RESTOW_DATABASE: Host=postgres;Database=restow;Username=restow;Password=${POSTGRES_PASSWORD:?set it in .env}
  RESTOW_BROKER: amqp://restow:${RABBITMQ_PASSWORD:?set it in .env}@rabbitmq:5672/

x-agent: &agent
  <<: *service
  build: { context: ., dockerfile: deploy/docker/Dockerfile, target: agent }
  # The simulator listens on loopback alone, so the agents join its network.
  network_mode: service:clusters
  volumes: ["kubeconfig:/shared:ro"]
  depends_on:
    clusters: { condition: service_healthy }
    enrol: { condition: service_completed_successfully }
    executor: { condition: service_healthy }
    planner: { condition: service_healthy }

x-agent-settings: &agent-settings
  RESTOW_AGENT__KUBECONFIG: /shared/kubeconfig
  RESTOW_AGENT__ALLOWMOVES: "true"

services:
  postgres:
    image: postgres:17
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: restow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, restow]
      interval: 3s
      start_period: 30s

  rabbitmq:
    image: rabbitmq:4.1-management
    user: rabbitmq
    # Its data belongs to a node name, which follows the host name.
    hostname: rabbitmq
    restart: unless-stopped
    environment:
      RABBITMQ_DEFAULT_USER: restow
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:?set it in .env}
    volumes: ["rabbitmq:/var/lib/rabbitmq"]
    healthcheck:
      test: [CMD-SHELL, "rabbitmq-diagnostics -q check_running && rabbitmq-diagnostics -q check_port_connectivity"]
      interval: 5s
      start_period: 60s

  planner:
    <<: *service
    build: { context: ., dockerfile: deploy/docker/Dockerfile, target: planner }
    environment:
      <<: *hub
      RESTOW_ADMIN_TOKEN: ${RESTOW_ADMIN_TOKEN:?set it in .env}
      RESTOW_PLANNER__LATENCYFILE: /config/latency.csv
    volumes: ["./deploy/demo/latency.csv:/config/latency.csv:ro"]
    healthcheck: *ready
    depends_on: &servers
      postgres: { condition: service_healthy }
      rabbitmq: { condition: service_healthy }

  executor:
    <<: *service
    build: { context: ., dockerfile: deploy/docker/Dockerfile, target: executor }
    environment: *hub
    healthcheck: *ready
    depends_on: *servers

  gateway:
    <<: *service
    build: { context: ., dockerfile: deploy/docker/Dockerfile, target: gateway }
    environment:
      RESTOW_PLANNER_URL: http://planner:8080
    ports: ["127.0.0.1:8080:8080"]
    healthcheck: *ready
    depends_on:
      planner: { condition: service_healthy }

  clusters:
    <<: *service
    build: &cli { context: ., dockerfile: deploy/docker/Dockerfile, target: cli }
    entrypoint: [sh, -c, "rm -f /shared/kubeconfig && exec /app/restow simulate --write-kubeconfig /shared/kubeconfig --first-port 6443"]
    volumes: ["kubeconfig:/shared"]
    healthcheck:
      test: [CMD, test, -s, /shared/kubeconfig]
      interval: 2s
      start_period: 30s

  enrol:
    <<: *service
    build: *cli
    restart: "no"
    entrypoint: [sh, -ec, 'for name in aws-frankfurt gcp-belgium azure-dublin; do /app/restow enrol $$name --management http://rabbitmq:15672 > /dev/null; done']
    environment:
      RESTOW_BROKER: amqp://restow:${RABBITMQ_PASSWORD:?set it in .env}@rabbitmq:5672/
      RESTOW_ENROL_PASSWORD: ${AGENT_PASSWORD:?set it in .env}
    depends_on:
      rabbitmq: { condition: service_healthy }

  agent-aws-frankfurt:
    <<: *agent
    environment:
      <<: *agent-settings
      RESTOW_AGENT__CLUSTER: aws-frankfurt
      RESTOW_AGENT__CONTEXT: aws-frankfurt
      RESTOW_BROKER: amqp://restow-agent-aws-frankfurt-c663c0e0f358:${AGENT_PASSWORD:?set it in .env}@rabbitmq:5672/
      RESTOW_URLS: http://0.0.0.0:8081
    healthcheck: { <<: *ready, test: [CMD, ready, "8081"] }

  agent-gcp-belgium:
    <<: *agent
    environment:
      <<: *agent-settings
      RESTOW_AGENT__CLUSTER: gcp-belgium
      RESTOW_AGENT__CONTEXT: gcp-belgium
      RESTOW_BROKER: amqp://restow-agent-gcp-belgium-4c06479ed427:${AGENT_PASSWORD:?set it in .env}@rabbitmq:5672/
      RESTOW_URLS: http://0.0.0.0:8082
    healthcheck: { <<: *ready, test: [CMD, ready, "8082"] }

  agent-azure-dublin:
    <<: *agent
    environment:
      <<: *agent-settings
      RESTOW_AGENT__CLUSTER: azure-dublin
      RESTOW_AGENT__CONTEXT: azure-dublin
      RESTOW_BROKER: amqp://restow-agent-azure-dublin-62cdabc187aa:${AGENT_PASSWORD:?set it in .env}@rabbitmq:5672/
      RESTOW_URLS: http://0.0.0.0:8083
    healthcheck: { <<: *ready, test: [CMD, ready, "8083"] }

volumes:
  postgres:
  rabbitmq:
  kubeconfig:
