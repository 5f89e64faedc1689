# promtool test rules dashboards/alerts-test.yml
rule_files:
  - alerts.yml
evaluation_interval: 30s

tests:
  - name: a carrier is down only when no host has had a working link for a minute
    interval: 1m
    input_series:
      - series: e2shark_link_up{instance="east", esme="192.0.2.10", mpc="198.51.100.7", carrier="ALPHA"}
        values: 1 0 0 0 0 0 0 0 1
      - series: e2shark_link_up{instance="west", esme="192.0.2.11", mpc="198.51.100.7", carrier="ALPHA"}
        values: 1 1 1 1 0 0 0 0 0
      - series: e2shark_link_up{instance="east", esme="(other)", mpc="(other)", carrier="(other)"}
        values: 0x8
    alert_rule_test:
      - { eval_time: 3m, alertname: E2CarrierDown }
      - { eval_time: 4m30s, alertname: E2CarrierDown }
      - eval_time: 5m
        alertname: E2CarrierDown
        exp_alerts:
          - exp_labels: { carrier: ALPHA, severity: critical }
            exp_annotations:
              summary: No E2 link to ALPHA works, so its callers cannot be located.
      - { eval_time: 8m, alertname: E2CarrierDown }

  - name: one MPC of no known carrier does not hide another
    interval: 1m
    input_series:
      - series: e2shark_link_up{esme="192.0.2.10", mpc="198.51.100.7"}
        values: 0x3
      - series: e2shark_link_up{esme="192.0.2.10", mpc="198.51.100.8"}
        values: 1x3
    alert_rule_test:
      - eval_time: 2m
        alertname: E2CarrierDown
        exp_alerts:
          - exp_labels: { mpc: 198.51.100.7, severity: critical }
            exp_annotations:
              summary: No E2 link to 198.51.100.7 works, so its callers cannot be located.

  - name: an incident alerts for as long as it goes on
    interval: 1m
    input_series:
      - series: e2shark_incident_active{kind="errors", carrier="ALPHA"}
        values: 0 1 1 0
    alert_rule_test:
      - { eval_time: 0m, alertname: E2IncidentActive }
      - eval_time: 1m
        alertname: E2IncidentActive
        exp_alerts:
          - exp_labels: { kind: errors, carrier: ALPHA, severity: warning }
            exp_annotations:
              summary: An incident of the kind errors goes on for ALPHA.
      - { eval_time: 3m, alertname: E2IncidentActive }

  - name: a silent capture is no carrier's outage
    interval: 1m
    input_series:
      - series: e2shark_last_packet_timestamp_seconds{instance="east"}
        values: 0+60x5 300x6
      - series: e2shark_link_up{instance="east", esme="192.0.2.10", mpc="198.51.100.7", carrier="ALPHA"}
        values: 1x12
    alert_rule_test:
      - { eval_time: 9m, alertname: E2CaptureSilent }
      - eval_time: 10m
        alertname: E2CaptureSilent
        exp_alerts:
          - exp_labels: { instance: east, severity: critical }
            exp_annotations:
              summary: The monitor east sees no packets. Check the mirror port and the capture filter.
      - { eval_time: 10m, alertname: E2CarrierDown }

  - name: a monitor that restarts is no alert, and one that stays away is
    interval: 1m
    input_series:
      - series: up{job="e2shark", instance="east"}
        values: 1 0 1 0 0 0
    alert_rule_test:
      - { eval_time: 1m30s, alertname: E2MonitorDown }
      - eval_time: 5m
        alertname: E2MonitorDown
        exp_alerts:
          - exp_labels: { job: e2shark, instance: east, severity: critical }
            exp_annotations:
              summary: The monitor east does not answer, so nothing watches its links.
