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
            - name: STRINGLINE_SOLVER
              value: gurobi
            - name: GRB_LICENSE_FILE
              value: /etc/stringline/gurobi/gurobi.lic
          volumeMounts:
            - name: gurobi
              mountPath: /etc/stringline/gurobi
              readOnly: true
      volumes:
        - name: gurobi
          secret:
            secretName: stringline-gurobi
            defaultMode: 0440
