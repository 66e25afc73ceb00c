apiVersion: v1
kind: Service
metadata:
  name: stringline-worker
  labels:
    app.kubernetes.io/component: worker
spec:
  clusterIP: None
  # It exists for Prometheus, which should also see a worker that is recovering.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/component: worker
  ports:
    - name: http
      port: 8000
      targetPort: http
