apiVersion: 1
providers:
  - name: Stringline
    type: file
    options:
      path: /etc/grafana/dashboards
