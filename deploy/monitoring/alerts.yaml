# Prometheus alerting rules. Add this file under `rule_files`.
groups:
  - name: rookery
    rules:
      - alert: RookeryGroupWithoutLeader
        expr: rookery_raft_leaderless_groups > 0
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} knows no leader for {{ $value }} groups, so their rows may be out of reach."
      - alert: RookeryWritesRefused
        expr: rookery_memory_full == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is at its memory budget. Add a data node, or give it more memory."
      - alert: RookeryCommitOutcomeUnknown
        expr: sum(increase(rookery_statement_errors_total{code="1180"}[5m])) > 0
        labels: { severity: critical }
        annotations:
          summary: Clients were told that the outcome of their commit is unknown.
      - alert: RookeryProcessNotReady
        expr: rookery_ready == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is out of touch with its cluster, or has not caught up."
      - alert: RookeryReplicaAway
        expr: sum(rookery_raft_degraded_groups) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} groups are missing a replica, and would stop if they lost another."
      - alert: RookeryFollowerBehind
        expr: rookery_raft_lag_entries > 10000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "A follower of {{ $labels.instance }} is {{ $value }} entries behind."
      - alert: RookeryFrequentElections
        expr: increase(rookery_raft_elections_total[15m]) > 5 * (rookery_replicas + 1)
        labels: { severity: warning }
        annotations:
          summary: "Leaders keep changing on {{ $labels.instance }}. Look for stalls, and for trouble in the network."
      - alert: RookerySlowDisk
        expr: histogram_quantile(0.99, rate(rookery_raft_sync_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Commits on {{ $labels.instance }} wait for its log disk."
      - alert: RookeryManyDeadlocks
        expr: sum(rate(rookery_deadlocks_total[5m])) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Transactions deadlock more than once a second.
      - alert: RookeryVectorsWaiting
        expr: rookery_vector_pending_rows > 100000
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "Searches on {{ $labels.instance }} scan {{ $value }} vectors that are not linked."
      - alert: RookeryIngestionFailing
        expr: sum(rate(rookery_ingestion_items_total{outcome="failed"}[15m])) > 0.5 * sum(rate(rookery_ingestion_items_total{outcome=~"failed|processed"}[15m]))
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Most documents fail to be ingested. Their jobs give the causes.
      - alert: RookeryEventLoopStalls
        expr: nodejs_eventloop_lag_p99_seconds > 0.25 and rookery_ready
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is short of processor time, and answers late."
