# Alerting rules for Prometheus. Scrape the monitor's live page under the job name fieldcharge.
groups:
  - name: fieldcharge
    rules:
      # The monitor has already waited, so this rule does not.
      - alert: FieldchargeSiteNeedsAPerson
        expr: fieldcharge_alert == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }}: {{ $labels.subject }}"
          description: The live page, or `fieldcharge status`, says where it is and what to do.
      # A monitor can't tell of its own death. It may be gone, or still serve old figures.
      - alert: FieldchargeMonitorSilent
        expr: >-
          up{job="fieldcharge"} == 0
          or absent(up{job="fieldcharge"})
          or (up{job="fieldcharge"} unless time() - fieldcharge_updated_timestamp_seconds < 120)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The monitor is silent, so nothing watches the site.
          description: Check the base station, and its link.
      - alert: FieldchargeWebhookBehind
        expr: fieldcharge_alerts_unsent > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The webhook takes no alerts.
          description: The monitor's log says what it answers.
