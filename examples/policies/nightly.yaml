# Proposes as production fragments. Two people approve, and pods move on weekday nights only.
apiVersion: restow.io/v1
name: nightly
timeZone: Europe/Rome
scope:
  clusters: [prod-eu, prod-us]
planning:
  headroom: 10
  maxMoves: 200
  maxFailures: 5
triggers:
  schedule: "0 15 * * mon-thu"
  lowUse: { below: 40, for: 2h }
  monthlyBudget: 25000
limits:
  minMonthlySaving: 150.5
  coolDown: 3d
windows:
  - days: [mon-thu]
    from: "22:00"
    to: "05:00"
freezes:
  - from: 2026-12-20
    to: 2027-01-06
    reason: Year's end
approval:
  approvers: 2
