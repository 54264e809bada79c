groups:
  - name: restow
    rules:
      - alert: RestowClusterSilent
        expr: min by (cluster) (restow_inventory_age_seconds) > 60
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: The agent of {{ $labels.cluster }} is silent, so the cluster is left out of planning.
      - alert: RestowPlanFailed
        expr: max(increase(restow_failures_total[30m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A plan has failed. restow plans list --state failed gives the cause.
      - alert: RestowPlanRunningLong
        expr: max(restow_plans{state="running"}) > 0
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: A plan has been running for two hours. Unless it waits for a window, see the section on a stuck plan in docs/operations.md.
      - alert: RestowNodeLingering
        expr: max(restow_lingering_nodes) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A released node is still in its cluster, and still costs money.
      - alert: RestowOutboxBacklog
        expr: max(restow_outbox_depth) > 100
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: Messages are not reaching the broker.
      - alert: RestowPricesStale
        expr: max by (cluster) (restow_prices_stale) == 1
        for: 1h
        labels: { severity: info }
        annotations:
          summary: The price feed of {{ $labels.cluster }} fails, so its last prices are used.
      - alert: RestowPlannerAbsent
        expr: absent(restow_outbox_depth)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No planner is being scraped, or none reaches its database.
