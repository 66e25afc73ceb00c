apiVersion: apps/v1
kind: Deployment
metadata:
  name: stringline-display
spec:
  template:
    spec:
      containers:
        - name: display
          env:
            - name: STRINGLINE_SASL_USERNAME
              value: stringline-display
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
                  name: stringline-display
                  items: [{key: password, path: password}]
              - secret:
                  name: kafka-cluster-ca-cert
                  items: [{key: ca.crt, path: ca.crt}]
