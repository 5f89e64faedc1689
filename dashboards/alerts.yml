# Prometheus alert rules for `e2shark monitor --listen`. docs/live.md explains them.
groups:
  - name: e2shark
    rules:
      # The links of every monitor count together, so one ALI host that still reaches a carrier keeps it up.
      # An MPC whose carrier is not known stands for itself.
      - alert: E2CarrierDown
        expr: |
          max by (carrier) (e2shark_link_up{carrier!="", carrier!="(other)"}) == 0
          or
          max by (mpc) (e2shark_link_up{carrier=""}) == 0
        # Twice the usual reconnect timer, as for an outage incident.
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "No E2 link to {{ or $labels.carrier $labels.mpc }} works, so its callers cannot be located."

      - alert: E2IncidentActive
        expr: max by (kind, carrier) (e2shark_incident_active) == 1
        labels:
          severity: warning
        annotations:
          summary: "An incident of the kind {{ $labels.kind }} goes on for {{ or $labels.carrier \"an unknown carrier\" }}."

      # A working link has a heartbeat every minute.
      - alert: E2CaptureSilent
        expr: time() - e2shark_last_packet_timestamp_seconds > 120
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "The monitor {{ $labels.instance }} sees no packets. Check the mirror port and the capture filter."

      - alert: E2MonitorDown
        expr: up{job="e2shark"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "The monitor {{ $labels.instance }} does not answer, so nothing watches its links."
