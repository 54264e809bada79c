# Acts by itself in staging, at any hour. A larger plan waits for a person.
apiVersion: restow.io/v1
name: staging
scope:
  clusters: [staging]
  namespaces: [shop, search]
triggers:
  lowUse: { below: 50, for: 30m }
  cheaperRoom: true
limits:
  minMonthlySaving: 20
  coolDown: 6h
  failureBackoff: 2d
  maxMovesPerDay: 100
approval:
  automatic:
    maxMoves: 25
    allowClusterChange: false
