apiVersion: apps/v1
kind: Deployment
metadata:
  name: stringline-worker
spec:
  template:
    spec:
      containers:
        - name: worker
          env:
            - name: STRINGLINE_SASL_USERNAME
              value: stringline-worker
          volumeMounts:
            - name: kafka
              mountPath: /etc/stringline/kafka
              readOnly: true
      volumes:
        - name: kafka
          projected:
            defaultMode: 0440
            sources:
              - secret:
                  name: stringline-worker
                  items: [{key: password, path: password}]
              - secret:
                  name: kafka-cluster-ca-cert
                  items: [{key: ca.crt, path: ca.crt}]
