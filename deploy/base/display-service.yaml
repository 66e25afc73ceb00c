apiVersion: v1
kind: Service
metadata:
  name: stringline-display
  labels:
    app.kubernetes.io/component: display
spec:
  selector:
    app.kubernetes.io/component: display
  ports:
    - name: http
      port: 80
      targetPort: http
